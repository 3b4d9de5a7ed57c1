// A session on a MariaDB or MySQL server: its settings, the engine's own statements, and what an error does to it.
#pragma once

#include "db/mysql/mysql_link.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace heitml::db {

using MysqlHandle = std::unique_ptr<MYSQL_STMT, my_bool (*)(MYSQL_STMT*)>;

/// The server's answer to being asked to prepare a statement. Nothing has run.
struct MysqlPreparation {
    MysqlHandle handle{nullptr, nullptr};
    /// 0 if it is accepted.
    unsigned code = 0;
    std::string error;
    /// One for each placeholder, with Features::typesPlaceholders.
    std::vector<enum_field_types> types;
};

class MysqlSession {
public:
    /// What it takes to make the session as good as new. Only logging in again undoes USE and SET ROLE.
    enum class Reset : std::uint8_t { None, Session, User };

    /// Declares the server's features to the owner, whose budget it uses, and whose `violation` it sets.
    MysqlSession(const Address& target, Connection& connection);
    MysqlSession(const MysqlSession&) = delete;
    MysqlSession& operator=(const MysqlSession&) = delete;
    ~MysqlSession();

    [[nodiscard]] Connection::State state() const;
    [[nodiscard]] Dialect dialect() const;
    /// A transaction goes on seeing the rows as its first query saw them. See setUp().
    [[nodiscard]] bool repeatsReads() const { return repeatsReads_; }
    [[nodiscard]] bool isStrict() const { return settings_.find("STRICT_") != std::string::npos; }

    /// Runs one of our own statements, and gives the last cell of each row, on a line of its own. NULL is empty.
    std::string ask(std::string_view sql);
    /// Fails only on errors that say nothing about the statement, such as a lost connection.
    MysqlPreparation prepare(const std::string& sql);
    /// The server would only hang up, and take the transaction with it.
    void refuseIfTooLarge(std::size_t sqlSize, Parameters parameters);

    /// Between these two, the server's answer has not been read to its end.
    void startStatement() { isInStatement_ = true; }
    void endStatement() { isInStatement_ = isRolledBack_ = false; }
    /// After a statement that may have changed sql_mode.
    void rereadSettings();

    // These find out what the error has done to the transaction, which the error itself does not say.
    [[noreturn]] void failInText();
    [[noreturn]] void failIn(MYSQL_STMT* prepared, const Statement& statement);
    [[noreturn]] void failIn(const MysqlPreparation& refused, const Statement& statement);
    /// For a value that we refuse ourselves.
    [[noreturn]] void failValue(std::string message, std::string advice);
    static bool isTimeOut(unsigned code);

    void needReset(Reset reset) { reset_ = std::max(reset_, reset); }
    /// Nothing has happened since the last reset that the next request could notice.
    [[nodiscard]] bool isClean() const { return reset_ == Reset::None; }
    // The reset that is needed, in two halves, so that the server can work between requests. False on an error.
    [[nodiscard]] bool startReset();
    [[nodiscard]] bool finishReset();

    const Address address;
    Connection& owner;
    MysqlLink link;
    const Libmariadb& client = link.client;

private:
    void setUp();
    std::string recover(unsigned code, std::string_view words);
    [[noreturn]] void failAbout(const Statement& statement, unsigned code, std::string_view words);

    Reset reset_ = Reset::None;
    bool isInStatement_ = false;
    bool isRolledBack_ = false;
    /// Text that holds the words of sql_mode.
    std::string settings_;
    bool repeatsReads_ = false;
    /// 0 until a statement is large enough to ask.
    std::size_t largestPacket_ = 0;
};

} // namespace heitml::db
