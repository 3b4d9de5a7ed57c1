// A dump names the roles of the server that it comes from. What it would give to a role that is missing here, or that
// the site's user may not act for, stays with that user, and the log says so.
#include "db/migrations/step_runners.hpp"
#include "db/statement_analysis.hpp"

namespace heitml::db {
namespace {

/// Without these, no role gets more rights than it had, and no row changes.
bool isDispensable(const Step& step) {
    const Words& head = step.head;
    if (head.startWith({"alter"})) {
        const Words words = step.words();
        return words.haveAt(words.size() - 3, {"owner", "to"}) ||
               (head.startWith({"alter", "default", "privileges"}) && !words.have({"revoke"}));
    }
    // A newer pg_dump turns off a limit that this server may not have.
    return head.startWith({"grant"}) || head.startWith({"set", "transaction_timeout"}) ||
           (head.startWith({"comment", "on"}) && isAnyOf(head[2], {"extension", "schema"}));
}

std::string adviceForDump(const Words& head) {
    if (head.startWith({"revoke"}) || head.startWith({"alter", "default", "privileges"}))
        return "dump with --no-privileges";
    if (head.startWith({"set", "session", "authorization"}))
        return "dump with --no-owner, and without --disable-triggers";
    if (head.startWith({"drop"}) || (head.startWith({"alter"}) && head.have({"drop"})))
        return "dump without --clean, or add --if-exists";
    if (head.startWith({"set", "default_tablespace"}))
        return "dump with --no-tablespaces";
    if (isAnyOf(head[1], {"publication", "subscription"}))
        return "dump with --no-publications --no-subscriptions";
    if (head.startWith({"create", "extension"}))
        return "have the administrator create the extension in the site's database first";
    return {};
}

/// Gives the error of a statement that has changed nothing.
std::string tryInSavepoint(const MigrationRun& run, const Step& step) {
    std::string error;
    run.execute("savepoint heitml_dump");
    try {
        run.transaction.run(step.statement);
    } catch (const Failure& failure) {
        if (failure.isLimit)
            throw;
        error = failure.error.message;
        run.execute("rollback to heitml_dump");
    }
    run.execute("release heitml_dump");
    return error;
}

} // namespace

void runOnPostgres(const MigrationRun& run) {
    // First, since the file may change what the table's name means.
    writeMigrationRecord(run.transaction, run.number, run.record);
    std::size_t leftOut = 0;
    std::string firstReason;
    run.script.forEachStep([&](const Step& step) {
        if (run.script.leavesOut(step))
            return;
        try {
            if (step.rows)
                run.transaction.copyIn(step.statement.sql, *step.rows);
            else if (!run.script.isDump || !isDispensable(step))
                run.transaction.run(step.statement);
            else if (std::string error = tryInSavepoint(run, step); !error.empty() && leftOut++ == 0)
                firstReason = std::move(error);
        } catch (Failure& failure) {
            if (run.script.isDump && !failure.isLimit && failure.error.suggestion.empty())
                failure.error.suggestion = adviceForDump(step.head);
            throw;
        }
    });
    if (leftOut > 0)
        run.remark(concat("is applied without ", leftOut, " of its statements about owners, rights and the like (",
                          firstReason, "); the site's user owns what it made"));
}

} // namespace heitml::db
