// The wire to a MariaDB or MySQL server: Connector/C, driven through its non-blocking calls, so that every wait ends
// with the budget.
#pragma once

#include "db/client_library.hpp"
#include "db/connection.hpp"

#include <mysql.h>

#include <memory>
#include <string>
#include <type_traits>

namespace heitml::db {

#define HEITML_IMPORT_WAITING(name)                                                                                    \
    HEITML_IMPORT(name##_start);                                                                                       \
    HEITML_IMPORT(name##_cont)

struct Libmariadb : ClientLibrary {
    Libmariadb() : ClientLibrary("libmariadb.so.3", "libmariadb3") {}

    HEITML_IMPORT(mariadb_get_infov);
    HEITML_IMPORT(mariadb_stmt_fetch_fields);
    HEITML_IMPORT(mysql_character_set_name);
    HEITML_IMPORT(mysql_close);
    HEITML_IMPORT(mysql_errno);
    HEITML_IMPORT(mysql_error);
    HEITML_IMPORT(mysql_get_socket);
    HEITML_IMPORT(mysql_init);
    HEITML_IMPORT(mysql_options);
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
    HEITML_IMPORT_WAITING(mysql_change_user);
    HEITML_IMPORT_WAITING(mysql_real_connect);
    HEITML_IMPORT_WAITING(mysql_real_query);
    HEITML_IMPORT_WAITING(mysql_stmt_execute);
    HEITML_IMPORT_WAITING(mysql_stmt_fetch);
    HEITML_IMPORT_WAITING(mysql_stmt_next_result);
    HEITML_IMPORT_WAITING(mysql_stmt_prepare);
};

class MysqlLink {
public:
    MysqlLink(const Address& address, const Budget& budget);

    [[nodiscard]] MYSQL* get() const { return handle_.get(); }
    /// The flags that came with the server's last answer other than an error.
    [[nodiscard]] unsigned status() const;
    /// Runs a statement that has no parameters and gives no rows. False on an error.
    [[nodiscard]] bool execute(std::string_view sql, const Budget& budget);
    /// Ends the conversation at once. Nothing waits after this, not even closing.
    void cut();
    [[nodiscard]] bool isCut() const { return isCut_; }

    /// Carries one of the library's calls to its end.
    template <class Answer, class Subject, class... Parameters>
    Answer await(const Budget& budget, int (*start)(Answer*, Subject*, Parameters...),
                 int (*resume)(Answer*, Subject*, int), Subject* subject,
                 std::type_identity_t<Parameters>... arguments) {
        Answer answer{};
        bool isLate = false;
        for (int wanted = start(&answer, subject, arguments...); wanted != 0;) {
            const int happened = isLate ? 0 : wait(wanted, budget);
            // The call has a stack of its own, and must be left to return from it: on a closed socket it does.
            if (happened == 0 && !std::exchange(isLate, true))
                cut();
            wanted = resume(&answer, subject, isLate ? wanted : happened);
        }
        if (isLate)
            budget.failWaiting("MySQL");
        return answer;
    }

    const Libmariadb client;

private:
    [[nodiscard]] int wait(int wanted, const Budget& budget) const;

    std::unique_ptr<MYSQL, void (*)(MYSQL*)> handle_;
    bool isCut_ = false;
};

} // namespace heitml::db
