// The wire to a PostgreSQL server: libpq, driven without blocking, so that every wait ends with the budget.
#pragma once

#include "db/client_library.hpp"
#include "db/connection.hpp"

#include <libpq-fe.h>

#include <memory>
#include <string>

namespace heitml::db {

struct Libpq : ClientLibrary {
    Libpq() : ClientLibrary("libpq.so.5", "libpq5") {}

    HEITML_IMPORT(PQbackendPID);
    HEITML_IMPORT(PQclear);
    HEITML_IMPORT(PQcmdStatus);
    HEITML_IMPORT(PQcmdTuples);
    HEITML_IMPORT(PQconnectPoll);
    HEITML_IMPORT(PQconnectStartParams);
    HEITML_IMPORT(PQconsumeInput);
    HEITML_IMPORT(PQenterPipelineMode);
    HEITML_IMPORT(PQerrorMessage);
    HEITML_IMPORT(PQexitPipelineMode);
    HEITML_IMPORT(PQfinish);
    HEITML_IMPORT(PQflush);
    HEITML_IMPORT(PQfname);
    HEITML_IMPORT(PQfreemem);
    HEITML_IMPORT(PQftype);
    HEITML_IMPORT(PQgetResult);
    HEITML_IMPORT(PQgetisnull);
    HEITML_IMPORT(PQgetvalue);
    HEITML_IMPORT(PQisBusy);
    HEITML_IMPORT(PQnfields);
    HEITML_IMPORT(PQnparams);
    HEITML_IMPORT(PQparameterStatus);
    HEITML_IMPORT(PQparamtype);
    HEITML_IMPORT(PQpipelineSync);
    HEITML_IMPORT(PQresultErrorField);
    HEITML_IMPORT(PQresultStatus);
    HEITML_IMPORT(PQsendDescribePrepared);
    HEITML_IMPORT(PQsendPrepare);
    HEITML_IMPORT(PQsendQuery);
    HEITML_IMPORT(PQsendQueryParams);
    HEITML_IMPORT(PQsendQueryPrepared);
    HEITML_IMPORT(PQsetNoticeProcessor);
    HEITML_IMPORT(PQsetSingleRowMode);
    HEITML_IMPORT(PQsetnonblocking);
    HEITML_IMPORT(PQsocket);
    HEITML_IMPORT(PQstatus);
    HEITML_IMPORT(PQtransactionStatus);
    HEITML_IMPORT(PQunescapeBytea);
};

class PostgresLink {
public:
    using Result = std::unique_ptr<PGresult, void (*)(PGresult*)>;

    PostgresLink(const Address& address, const Budget& budget);

    [[nodiscard]] PGconn* get() const { return handle_.get(); }
    /// Takes what a PQsend function returned.
    void checkSent(int isSent) const;
    /// Null after a statement's last result.
    [[nodiscard]] Result next(const Budget& budget) const;
    /// Runs statements without parameters, and gives the last one's result.
    Result execute(const std::string& sql, const Budget& budget) const; // NOLINT(modernize-use-nodiscard)

    [[nodiscard]] Result none() const { return {nullptr, client.PQclear}; }
    [[nodiscard]] bool isError(const Result& result) const {
        return client.PQresultStatus(result.get()) == PGRES_FATAL_ERROR;
    }
    /// Empty when the result has no such field.
    [[nodiscard]] std::string_view errorField(const Result& result, char field) const;
    [[nodiscard]] std::string messageOf(const Result& result) const;

    const Libpq client;

private:
    [[noreturn]] void failLink(std::string_view what) const;
    void wait(short events, const Budget& budget) const;

    std::unique_ptr<PGconn, void (*)(PGconn*)> handle_;
};

} // namespace heitml::db
