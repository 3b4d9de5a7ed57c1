#include "db/features.hpp"

namespace heitml::db {
namespace {

/// Both protocols count a statement's values in 16 bits.
constexpr std::size_t mostValuesOnAServer = 65535;

Features ofMysqlFamily() {
    Features features;
    features.commitsAtDefinitions = true;
    features.declaresIndexInTable = true;
    features.mostValues = mostValuesOnAServer;
    features.kindOfType = kindInMysql;
    features.longText = "longtext";
    features.tableQuestion = "select 1 from information_schema.tables where table_schema = database() and table_name";
    return features;
}

} // namespace

Features Features::ofSqlite() {
    Features features;
    features.kindOfType = kindInSqlite;
    features.hasFineLocks = false;
    features.tableQuestion = "select 1 from sqlite_master where name";
    return features;
}

Features Features::ofPostgres() {
    Features features;
    features.kindOfType = kindInPostgres;
    features.savepointReleasesLock = true;
    features.mostValues = mostValuesOnAServer;
    features.tableQuestion = "select 1 from pg_class where pg_table_is_visible(oid) and relname";
    return features;
}

Features Features::ofMariadb(unsigned long version) {
    Features features = ofMysqlFamily();
    features.tellsOfChangedTables = version >= 100600;
    features.refusesPoints = true;
    features.tellsOfAnsiQuotes = true;
    features.runsBlocks = true;
    features.hasSeedVariables = true;
    features.hasMd5 = true;
    features.isolationVariable = version < 110100 ? "tx_isolation" : "transaction_isolation";
    return features;
}

Features Features::ofMysql(unsigned long version) {
    Features features = ofMysqlFamily();
    features.insertGivesRow = false;
    features.typesPlaceholders = version >= 80022;
    features.quotesDefaults = false;
    features.hasMd5 = version < 90600;
    features.isolationVariable = version < 50720 ? "tx_isolation" : "transaction_isolation";
    return features;
}

} // namespace heitml::db
