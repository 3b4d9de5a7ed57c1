#include "db/mysql/mysql_session.hpp"

#include "db/mysql/mysql_violation.hpp"
#include "support/numbers.hpp"
#include "support/unicode.hpp"

#include <errmsg.h>
#include <mysqld_error.h>

#include <tuple>
#include <utility>

namespace heitml::db {

MysqlSession::MysqlSession(const Address& target, Connection& connection)
    : address(target), owner(connection), link(target, *connection.budget) {
    const unsigned long version = client.mysql_get_server_version(link.get());
    owner.features =
        client.mariadb_connection(link.get()) != 0 ? Features::ofMariadb(version) : Features::ofMysql(version);
    owner.features.tellsOfChangedTables = owner.features.tellsOfChangedTables && link.keepsDescriptions();
    setUp();
}

// The server would notice the closed socket only when the statement is done.
MysqlSession::~MysqlSession() {
    if (!isInStatement_)
        return;
    link.cut();
    try {
        const Budget grace = cleanupBudget();
        std::ignore = MysqlLink(address, grace).execute(concat("KILL ", client.mysql_thread_id(link.get())), grace);
    } catch (const std::exception&) {
        // A server that does not answer rolls back when it comes round.
    }
}

void MysqlSession::setUp() {
    const std::string_view isolation = owner.features.isolationVariable;
    // By default, GROUP_CONCAT and JSON_ARRAYAGG are cut at 1 MB or less. Setting sql_mode makes the server report its
    // rules for quotes. With READ COMMITTED, as on the other systems, a statement sees what was committed before it,
    // such as while dbbegin() waited; but InnoDB then refuses every write if the binary log records statements.
    ask(concat("SET NAMES utf8mb4, SESSION session_track_system_variables = 'character_set_client,sql_mode,", isolation,
               "', SESSION group_concat_max_len = 1073741824, SESSION sql_mode = ",
               address.rules.strictWrites ? "CONCAT_WS(',', NULLIF(@@sql_mode, ''), 'STRICT_ALL_TABLES')"
                                          : "@@sql_mode",
               ", SESSION autocommit = 1, SESSION ", isolation,
               " = IF(@@log_bin AND @@binlog_format = 'STATEMENT', 'REPEATABLE-READ', 'READ-COMMITTED')"));
    settings_ = link.reportedSettings();
    // A proxy may swallow the report.
    if (settings_.empty())
        settings_ = ask(concat("SELECT CONCAT(@@sql_mode, ' ', @@", isolation, ")"));
    repeatsReads_ = settings_.find("REPEATABLE-READ") != std::string::npos;
}

void MysqlSession::rereadSettings() {
    settings_ = ask("SELECT @@sql_mode");
}

Connection::State MysqlSession::state() const {
    using State = Connection::State;
    if (link.isCut() || isInStatement_)
        return State::Broken;
    if ((link.status() & SERVER_STATUS_IN_TRANS) != 0)
        return State::InTransaction;
    return isRolledBack_ ? State::RolledBack : State::Idle;
}

Dialect MysqlSession::dialect() const {
    // In an encoding such as GBK, a backslash can be the second half of a character.
    if (!std::string_view(client.mysql_character_set_name(link.get())).starts_with("utf8"))
        fail("MySQL: the connection's character set must stay utf8mb4");
    const unsigned status = link.status();
    return {System::Mysql, (status & SERVER_STATUS_NO_BACKSLASH_ESCAPES) == 0,
            owner.features.tellsOfAnsiQuotes ? (status & SERVER_STATUS_ANSI_QUOTES) != 0
                                             : settings_.find("ANSI_QUOTES") != std::string::npos};
}

std::string MysqlSession::ask(std::string_view sql) {
    std::string answer;
    startStatement();
    if (!link.execute(sql, *owner.budget, &answer))
        failInText();
    endStatement();
    return answer;
}

MysqlPreparation MysqlSession::prepare(const std::string& sql) {
    MysqlPreparation result;
    result.handle = MysqlHandle(client.mysql_stmt_init(link.get()), client.mysql_stmt_close);
    if (result.handle == nullptr)
        owner.budget->failMemory();
    startStatement();
    if (!link.prepare(result.handle.get(), sql, *owner.budget,
                      owner.features.typesPlaceholders ? &result.types : nullptr)) {
        const unsigned code = result.code = client.mysql_stmt_errno(result.handle.get());
        result.error = client.mysql_stmt_error(result.handle.get());
        if ((code >= CR_MIN_ERROR && code <= CR_MAX_ERROR) || code == ER_LOCK_DEADLOCK ||
            code == ER_LOCK_WAIT_TIMEOUT || code == ER_QUERY_INTERRUPTED || isTimeOut(code))
            fail(recover(code, result.error));
    }
    endStatement();
    return result;
}

void MysqlSession::refuseIfTooLarge(std::size_t sqlSize, Parameters parameters) {
    constexpr std::size_t alwaysAccepted = 1000;
    constexpr std::size_t bytesBesideAValue = 12;
    std::size_t size = bytesBesideAValue;
    for (const Parameter& parameter : parameters)
        size += parameter.kind == Parameter::Kind::String ? parameter.text.size() + 3 : bytesBesideAValue - 2;
    size = std::max(size + bytesBesideAValue / 2, sqlSize + 1);
    if (size <= alwaysAccepted)
        return;
    if (largestPacket_ == 0)
        largestPacket_ = static_cast<std::size_t>(
            parseInteger(ask("SELECT GREATEST(@@max_allowed_packet, @@net_buffer_length)")).value_or(0));
    if (size < largestPacket_)
        return;
    owner.isInDoubt = true; // A session keeps the limit that the server had when it began.
    failValue(concat("MySQL: the statement or its values take about ", size,
                     " bytes, and the server's max_allowed_packet is ", largestPacket_),
              "raise max_allowed_packet in the server's configuration, or keep large data in files");
}

bool MysqlSession::isTimeOut(unsigned code) {
    constexpr unsigned queryTimeOutOfMysql = 3024;
    return code == ER_STATEMENT_TIMEOUT || code == queryTimeOutOfMysql;
}

std::string MysqlSession::recover(unsigned code, std::string_view words) {
    std::string message = concat("MySQL: ", printable(words));
    owner.violation = mysqlViolation(code, words);
    isInStatement_ = false;
    needReset(Reset::Session);
    if (code == CR_SERVER_GONE_ERROR || code == CR_SERVER_LOST || !link.execute("DO 0", *owner.budget))
        link.cut();
    // After any other error, a transaction that is gone was committed, by a statement such as CREATE TABLE.
    isRolledBack_ =
        code == ER_LOCK_DEADLOCK || code == ER_LOCK_WAIT_TIMEOUT || code == ER_LOCK_TABLE_FULL || code == ER_CHECKREAD;
    return message;
}

void MysqlSession::failInText() {
    fail(recover(client.mysql_errno(link.get()), client.mysql_error(link.get())));
}

void MysqlSession::failIn(MYSQL_STMT* prepared, const Statement& statement) {
    // An error in place of a row is left with the connection.
    if (client.mysql_stmt_errno(prepared) == 0)
        failAbout(statement, client.mysql_errno(link.get()), client.mysql_error(link.get()));
    failAbout(statement, client.mysql_stmt_errno(prepared), client.mysql_stmt_error(prepared));
}

void MysqlSession::failIn(const MysqlPreparation& refused, const Statement& statement) {
    failAbout(statement, refused.code, refused.error);
}

void MysqlSession::failAbout(const Statement& statement, unsigned code, std::string_view words) {
    std::string message = recover(code, words);
    if (code == ER_PARSE_ERROR)
        failSyntax(statement, std::move(message));
    // In a write, a strict server makes an error of that warning.
    if (code == ER_TRUNCATED_WRONG_VALUE && message.find(" DOUBLE ") != std::string::npos)
        fail(concat(message, "; a number is computed or compared with text that is no number"),
             "print a string for a text column, as in <? string(value)>, and a number for a numeric one");
    fail(std::move(message));
}

void MysqlSession::failValue(std::string message, std::string advice) {
    owner.violation = Violation{"value"};
    fail(std::move(message), std::move(advice));
}

bool MysqlSession::startReset() {
    if (reset_ == Reset::Session) {
        link.startReset();
        return true;
    }
    return link.await(*owner.budget, client.mysql_change_user_start, client.mysql_change_user_cont, link.get(),
                      address.user.c_str(), address.password.c_str(), address.name.c_str()) == 0;
}

bool MysqlSession::finishReset() {
    const Reset reset = std::exchange(reset_, Reset::None);
    try {
        if (!link.finishReset(*owner.budget))
            return false;
        setUp();
        // No reset undoes a SET of these.
        if (reset == Reset::User && owner.features.hasSeedVariables)
            ask(concat("SET rand_seed1 = ", randomSeed(), ", rand_seed2 = ", randomSeed()));
        return true;
    } catch (const Failure&) {
        return false;
    }
}

} // namespace heitml::db
