// What differs between the database systems. A connection declares its own when it opens, and all other code asks for
// a feature, never for a system or a version.
#pragma once

#include "db/column_kinds.hpp"

#include <cstddef>
#include <limits>
#include <string_view>

namespace heitml::db {

struct Features {
    static Features ofSqlite();
    static Features ofPostgres();
    /// The version is a number such as 101119 for 10.11.19.
    static Features ofMariadb(unsigned long version);
    static Features ofMysql(unsigned long version);

    /// A statement such as CREATE TABLE commits the transaction, and nothing undoes it.
    bool commitsAtDefinitions = false;
    /// Going back to a savepoint gives up the lock of Connection::lock(), if that was taken after it.
    bool savepointReleasesLock = false;
    /// Two transactions can write at once. Connection::lockForRequest() works, and so does FOR UPDATE SKIP LOCKED.
    bool hasFineLocks = true;
    /// INSERT takes RETURNING.
    bool insertGivesRow = true;
    /// An index is declared inside CREATE TABLE, since CREATE INDEX may lack IF NOT EXISTS.
    bool declaresIndexInTable = false;
    /// In one statement.
    std::size_t mostValues = std::numeric_limits<std::size_t>::max();
    /// The type for text of any length.
    std::string_view longText = "text";
    /// With ` = 'NAME'` after it, gives a row if there is such a table.
    std::string_view tableQuestion;
    TypeKind (*kindOfType)(std::string_view type) = nullptr;

    // The rest tells MariaDB from MySQL.

    /// Preparing a statement gives each placeholder a type, from what stands round it. The server tells those types,
    /// and converts the values to them.
    bool typesPlaceholders = false;
    /// Comparing a point with anything but text is an error, which names the other type.
    bool refusesPoints = false;
    /// A prepared statement's columns are described again only if something has changed, such as one of its tables.
    bool tellsOfChangedTables = false;
    /// The status of each answer tells whether sql_mode has ANSI_QUOTES.
    bool tellsOfAnsiQuotes = false;
    /// The catalogue gives a default as SQL, and not as its bare value.
    bool quotesDefaults = true;
    /// BEGIN NOT ATOMIC runs a block of statements.
    bool runsBlocks = false;
    /// A session can set the seed of RAND().
    bool hasSeedVariables = false;
    /// Without it, MD5() is there only if a component for it is installed.
    bool hasMd5 = false;
    std::string_view isolationVariable;
};

} // namespace heitml::db
