// The wire to a PostgreSQL server: libpq, driven so that it blocks for 20 ms at most, and every wait ends with the
// budget.
#pragma once

#include "db/connection.hpp"
#include "support/system/shared_library.hpp"

#include <libpq-fe.h>

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <string>
#include <vector>

namespace heitml::db {

struct Libpq : SharedLibrary {
    Libpq() : SharedLibrary({"libpq.so.5"}, "the database client", "libpq5") {}

    HEITML_IMPORT(PQbackendPID);
    HEITML_IMPORT(PQcancel);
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
    HEITML_IMPORT(PQfreeCancel);
    HEITML_IMPORT(PQfreemem);
    HEITML_IMPORT(PQftable);
    HEITML_IMPORT(PQftype);
    HEITML_IMPORT(PQgetCancel);
    HEITML_IMPORT(PQgetResult);
    HEITML_IMPORT(PQgetisnull);
    HEITML_IMPORT(PQgetlength);
    HEITML_IMPORT(PQgetvalue);
    HEITML_IMPORT(PQgssEncInUse);
    HEITML_IMPORT(PQisBusy);
    HEITML_IMPORT(PQnfields);
    HEITML_IMPORT(PQntuples);
    HEITML_IMPORT(PQparameterStatus);
    HEITML_IMPORT(PQparamtype);
    HEITML_IMPORT(PQpipelineSync);
    HEITML_IMPORT(PQputCopyData);
    HEITML_IMPORT(PQputCopyEnd);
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
    HEITML_IMPORT(PQsslInUse);
    HEITML_IMPORT(PQstatus);
    HEITML_IMPORT(PQtransactionStatus);
    HEITML_IMPORT(PQunescapeBytea);
};

class PostgresLink {
public:
    using Result = std::unique_ptr<PGresult, void (*)(PGresult*)>;

    PostgresLink(const Address& address, const Budget& budget);
    PostgresLink(const PostgresLink&) = delete;
    PostgresLink& operator=(const PostgresLink&) = delete;
    /// Cancels a statement that is still running: the server would notice the closed socket only after it.
    ~PostgresLink();

    [[nodiscard]] PGconn* get() const { return handle_.get(); }
    /// As it will be when the queued commands have run.
    [[nodiscard]] Connection::State state() const;
    [[nodiscard]] std::string_view setting(const char* name) const;

    /// A command about the transaction, which is sent ahead of whatever comes next.
    void queue(std::string sql) { queued_.push_back(std::move(sql)); }
    void dropQueue() { queued_.clear(); }

    /// Runs statements without parameters, and gives their results, up to the first error.
    std::vector<Result> executeAll(const std::string& sql, const Budget& budget);
    /// The same, but gives the last result, and fails on an error.
    Result execute(const std::string& sql, const Budget& budget);
    /// Runs COPY … FROM STDIN with those rows, and fails on an error.
    void copyIn(const std::string& sql, std::string_view rows, const Budget& budget);

    // One round trip with several commands: start it, send them, send the batch, read their results, and end it.
    void startBatch(bool expectsShortAnswer = false);
    void sendCommand(const char* sql) const;
    void sendParse(const std::string& name, const std::string& sql, const std::vector<Oid>& types) const;
    /// Takes what a PQsend function returned.
    void checkSent(int isSent) const;
    void sendBatch(const Budget& budget);
    /// Reads the results of that many commands that give no rows.
    [[nodiscard]] Result firstErrorAmong(std::size_t count, const Budget& budget) const;
    /// Null after a statement's last result. Fails when more than `mostBytes` arrive for it.
    [[nodiscard]] Result next(const Budget& budget,
                              std::size_t mostBytes = std::numeric_limits<std::size_t>::max()) const;
    /// Passes over the results that are left.
    void endBatch(const Budget& budget);

    [[nodiscard]] Result none() const { return {nullptr, client.PQclear}; }
    [[nodiscard]] bool isError(const Result& result) const {
        return result != nullptr && client.PQresultStatus(result.get()) == PGRES_FATAL_ERROR;
    }
    /// Of the first row.
    [[nodiscard]] std::string_view cell(const Result& result, int column) const;
    /// Empty when the result has no such field.
    [[nodiscard]] std::string_view errorField(const Result& result, char field) const;
    [[nodiscard]] std::string_view codeOf(const Result& result) const { return errorField(result, PG_DIAG_SQLSTATE); }
    [[nodiscard]] std::string messageOf(const Result& result) const;

    const Libpq client;

private:
    [[noreturn]] void failLink(std::string_view what) const;
    void wait(short events, const Budget& budget) const;
    void letSocketBlock(bool blocks) const;
    void flush(const Budget& budget) const;

    std::unique_ptr<PGconn, void (*)(PGconn*)> handle_;
    std::vector<std::string> queued_;
    /// The server's answer has not been read to its end.
    bool isInExchange_ = false;
    /// See letSocketBlock().
    enum class Blocking : std::uint8_t { NotSetUp, Impossible, Off, On };
    mutable Blocking blocking_ = Blocking::NotSetUp;
};

} // namespace heitml::db
