// The wire to a MariaDB or MySQL server: Connector/C, driven through its non-blocking calls, so that every wait ends
// with the budget.
#pragma once

#include "db/connection.hpp"
#include "support/system/shared_library.hpp"

#include <mysql.h>

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace heitml::db {

#define HEITML_IMPORT_WAITING(name)                                                                                    \
    HEITML_IMPORT(name##_start);                                                                                       \
    HEITML_IMPORT(name##_cont)

struct Libmariadb : SharedLibrary {
    Libmariadb() : SharedLibrary({"libmariadb.so.3"}, "the database client", "libmariadb3") {}

    HEITML_IMPORT(mariadb_connection);
    HEITML_IMPORT(mariadb_get_infov);
    HEITML_IMPORT(mariadb_stmt_fetch_fields);
    HEITML_IMPORT(mysql_affected_rows);
    HEITML_IMPORT(mysql_character_set_name);
    HEITML_IMPORT(mysql_close);
    HEITML_IMPORT(mysql_errno);
    HEITML_IMPORT(mysql_error);
    HEITML_IMPORT(mysql_fetch_fields);
    HEITML_IMPORT(mysql_fetch_lengths);
    HEITML_IMPORT(mysql_field_count);
    HEITML_IMPORT(mysql_free_result);
    HEITML_IMPORT(mysql_get_server_version);
    HEITML_IMPORT(mysql_get_socket);
    HEITML_IMPORT(mysql_get_ssl_cipher);
    HEITML_IMPORT(mysql_info);
    HEITML_IMPORT(mysql_init);
    HEITML_IMPORT(mysql_insert_id);
    HEITML_IMPORT(mysql_more_results);
    HEITML_IMPORT(mysql_net_read_packet);
    HEITML_IMPORT(mysql_options);
    HEITML_IMPORT(mysql_session_track_get_first);
    HEITML_IMPORT(mysql_session_track_get_next);
    HEITML_IMPORT(mysql_stmt_affected_rows);
    HEITML_IMPORT(mysql_stmt_bind_param);
    HEITML_IMPORT(mysql_stmt_bind_result);
    HEITML_IMPORT(mysql_stmt_close);
    HEITML_IMPORT(mysql_stmt_errno);
    HEITML_IMPORT(mysql_stmt_error);
    HEITML_IMPORT(mysql_stmt_fetch_column);
    HEITML_IMPORT(mysql_stmt_field_count);
    HEITML_IMPORT(mysql_stmt_init);
    HEITML_IMPORT(mysql_stmt_insert_id);
    HEITML_IMPORT(mysql_stmt_more_results);
    HEITML_IMPORT(mysql_stmt_param_count);
    HEITML_IMPORT(mysql_thread_id);
    HEITML_IMPORT(mysql_use_result);
    HEITML_IMPORT(mysql_warning_count);
    HEITML_IMPORT_WAITING(mysql_change_user);
    HEITML_IMPORT_WAITING(mysql_fetch_row);
    HEITML_IMPORT_WAITING(mysql_next_result);
    HEITML_IMPORT_WAITING(mysql_real_connect);
    HEITML_IMPORT_WAITING(mysql_real_query);
    HEITML_IMPORT_WAITING(mysql_reset_connection);
    HEITML_IMPORT_WAITING(mysql_stmt_execute);
    HEITML_IMPORT_WAITING(mysql_stmt_fetch);
    HEITML_IMPORT_WAITING(mysql_stmt_next_result);
    HEITML_IMPORT_WAITING(mysql_stmt_prepare);
};

class MysqlLink {
public:
    using Fields = std::span<const MYSQL_FIELD>;

    MysqlLink(const Address& address, const Budget& budget);
    MysqlLink(const MysqlLink&) = delete;
    MysqlLink& operator=(const MysqlLink&) = delete;
    ~MysqlLink();

    [[nodiscard]] MYSQL* get() const { return handle_.get(); }
    /// The flags that came with the server's last answer other than an error.
    [[nodiscard]] unsigned status() const;
    /// Of the statement that was just read to its end.
    [[nodiscard]] unsigned warningCount() const;
    /// The names and values of the tracked variables that the last statement has set, with blanks between them.
    [[nodiscard]] std::string reportedSettings() const;
    /// Whether both sides keep a prepared statement's columns, so that the server need not send them for each run.
    [[nodiscard]] bool keepsDescriptions() const;

    /// False on an error. Unless `types` is null, it gets those that the server has given to the placeholders.
    [[nodiscard]] bool prepare(MYSQL_STMT* prepared, std::string_view sql, const Budget& budget,
                               std::vector<enum_field_types>* types);

    // For statements without parameters. Each gives false on an error.
    [[nodiscard]] bool send(std::string_view sql, const Budget& budget);
    [[nodiscard]] bool readRows(const Budget& budget, const std::function<void(Fields)>& start,
                                const std::function<void(Fields, MYSQL_ROW, const unsigned long* sizes)>& take);
    /// Both. Adds the last cell of each row to `lines`.
    [[nodiscard]] bool execute(std::string_view sql, const Budget& budget, std::string* lines = nullptr);

    /// Has the server reset the session, and does not wait for that. Nothing else may be sent before finishReset().
    void startReset();
    [[nodiscard]] bool finishReset(const Budget& budget);

    /// Ends the conversation at once. Nothing waits after this, not even closing.
    void cut();
    [[nodiscard]] bool isCut() const { return isCut_; }

    /// Carries one of the library's calls to its end.
    template <class Answer, class Subject, class... Parameters>
    Answer await(const Budget& budget, int (*start)(Answer*, Subject*, Parameters...),
                 int (*resume)(Answer*, Subject*, int), Subject* subject,
                 std::type_identity_t<Parameters>... arguments) {
        Answer answer{};
        carryOn(start(&answer, subject, arguments...), budget, resume, subject, answer);
        return answer;
    }

    const Libmariadb client;

private:
    template <class Answer, class Subject>
    void carryOn(int wanted, const Budget& budget, int (*resume)(Answer*, Subject*, int), Subject* subject,
                 Answer& answer) {
        bool isLate = false;
        while (wanted != 0) {
            const int happened = isLate ? 0 : wait(wanted, budget);
            // The call has a stack of its own, and must be left to return from it: on a closed socket it does.
            if (happened == 0 && !std::exchange(isLate, true))
                cut();
            wanted = resume(&answer, subject, isLate ? wanted : happened);
        }
        if (isLate)
            budget.failWaiting("MySQL");
    }
    [[nodiscard]] bool connect(const Address& address, Config::DbTls tls, const Budget& budget);
    [[nodiscard]] int wait(int wanted, const Budget& budget);
    void peekAtGreeting(const Budget& budget);

    std::unique_ptr<MYSQL, void (*)(MYSQL*)> handle_;
    bool isCut_ = false;
    /// TLS is wanted, and the server has not yet said whether it offers it.
    bool awaitsGreeting_ = false;
    /// What the reset that was started waits for, and its answer.
    int resetWants_ = 0;
    int resetAnswer_ = 0;
};

} // namespace heitml::db
