// MySQL commits before and after each change of a definition. So the record says how far the file has come, and another
// try goes on from there, as long as the statements before are the same.
#include "db/migrations/migration_text.hpp"
#include "db/migrations/mysql_session.hpp"
#include "db/migrations/step_runners.hpp"
#include "db/statement_analysis.hpp"

#include <set>

namespace heitml::db {
namespace {

/// A statement with some of its words blanked out.
class Blanking {
public:
    explicit Blanking(const Step& step) : original_(step.text), sql_(step.text) {}

    void blank(std::string_view first, std::string_view last) {
        const auto size = static_cast<std::size_t>(last.data() - first.data()) + last.size();
        sql_.replace(static_cast<std::size_t>(first.data() - original_.data()), size, size, ' ');
    }
    [[nodiscard]] const std::string& sql() const { return sql_; }

private:
    std::string_view original_;
    std::string sql_;
};

class MysqlSteps {
public:
    explicit MysqlSteps(const MigrationRun& run) : run_(run), script_(run.script) {}

    void runAll(const MigrationRecord* earlier) {
        try {
            if (earlier != nullptr)
                findKept(*earlier);
            const std::vector<bool> plan = planResumption();
            const std::size_t firstDue = kept_;
            if (script_.lacksSettings)
                run_.execute("set foreign_key_checks = 0, sql_mode = 'NO_AUTO_VALUE_ON_ZERO', time_zone = '+00:00'");
            script_.forEachStep([&](const Step& step) {
                if (step.head.startWith({"create", "sequence"}))
                    sequences_.insert(step.head.nameAt(2));
                const bool runs = plan.empty() ? !script_.leavesOut(step) : plan[count_];
                if (runs && count_ < firstDue)
                    run_.transaction.run(step.statement);
                advance(step, runs && count_ >= firstDue);
            });
        } catch (Failure& failure) {
            if (kept_ > 0)
                failure.error.suggestion += concat(failure.error.suggestion.empty() ? "" : "; ",
                                                   "MySQL cannot take back the statements up to number ", kept_,
                                                   "; leave those as they are, and the next try goes on after them");
            throw;
        }
        writeMigrationRecord(run_.transaction, run_.number, run_.record);
        if (!definerError_.empty())
            run_.remark(concat("is applied without its DEFINER clauses (", definerError_,
                               "); views, triggers and routines run as the site's user"));
    }

private:
    /// Statements at the end of the applied ones that have changed nothing in the database simply run again.
    void findKept(const MigrationRecord& earlier) {
        std::size_t count = 0;
        std::size_t lasting = 0;
        std::string checksum;
        script_.forEachStep([&](const Step& step) {
            if (++count > earlier.statementsDone)
                return;
            checksum = checksumWithStatement(checksum, step.text);
            lasting = staysInSession(step) ? lasting : count;
            if (count == earlier.statementsDone && checksum == earlier.checksum)
                kept_ = lasting;
        });
    }

    /// For each statement, whether it runs. Empty on a first try.
    [[nodiscard]] std::vector<bool> planResumption() const {
        std::vector<bool> plan;
        MysqlFileState session;
        if (kept_ > 0)
            script_.forEachStep([&](const Step& step) {
                plan.push_back(!script_.leavesOut(step) &&
                               (plan.size() < kept_ ? session.takeApplied(step) : session.takeDue(step)));
            });
        return plan;
    }

    /// The record is written before whatever may commit, so that it is committed with the rows that it stands for.
    void advance(const Step& step, bool runs) {
        const bool isLasting = !staysInSession(step);
        const std::size_t before = progress_.statementsDone.value_or(0);
        if (runs && isLasting && !step.statement.isAboutRows && before > kept_)
            writeMigrationRecord(run_.transaction, run_.number, progress_);
        try {
            if (runs)
                runOne(step);
        } catch (const Failure& failure) {
            if (!failure.isLimit && !step.statement.isAboutRows && !run_.transaction.isOpen())
                kept_ = before;
            throw;
        }
        checksum_ = checksumWithStatement(checksum_, step.text);
        ++count_;
        if (isLasting)
            progress_ = {run_.record.name, checksum_, count_};
        if (runs && isLasting && !run_.transaction.isOpen()) {
            writeMigrationRecord(run_.transaction, run_.number, progress_);
            run_.execute("commit"); // Unlike commit(), this keeps the lock.
            kept_ = count_;
        }
    }

    void runOne(const Step& step) {
        if (!script_.isDump || !isAnyOf(step.head[0], {"create", "alter"})) {
            run_.transaction.run(step.statement);
            return;
        }
        const Words words = step.words();
        Blanking blanking(step);
        dropSourceDatabase(words, blanking);
        const std::size_t definer = step.head.find({"definer", "="});
        try {
            run_.execute(blanking.sql());
        } catch (const Failure& failure) {
            // Only an administrator may name another account than their own.
            if (failure.isLimit || definer == step.head.size())
                throw;
            blanking.blank(words[definer], words[words[definer + 3] == "@" ? definer + 4 : definer + 2]);
            run_.execute(blanking.sql());
            definerError_ = failure.error.message;
        }
    }

    /// Even a dump of one database names it in these two places, where it would lead out of the site's.
    void dropSourceDatabase(const Words& words, Blanking& blanking) const {
        if (words.startWith({"alter", "database"}) && words[2].starts_with('`'))
            blanking.blank(words[2], words[2]);
        for (std::size_t index = 0; index < words.size(); ++index)
            if (isAnyOf(words[index], {"nextval", "lastval", "setval"}) && words[index + 1] == "(" &&
                words[index + 3] == "." && sequences_.contains(words.nameAt(index + 2)))
                blanking.blank(words[index + 2], words[index + 3]);
    }

    const MigrationRun& run_;
    const MigrationScript& script_;
    /// How many statements are committed.
    std::size_t kept_ = 0;
    /// Of all statements so far.
    std::size_t count_ = 0;
    std::string checksum_;
    /// The same up to the last one that changed the database.
    MigrationRecord progress_;
    std::set<std::string> sequences_;
    std::string definerError_;
};

} // namespace

void runOnMysql(const MigrationRun& run, const MigrationRecord* earlier) {
    MysqlSteps(run).runAll(earlier);
}

} // namespace heitml::db
