#include "engine/migration_tasks.hpp"

#include "db/migrations/migrator.hpp"
#include "engine/rendering.hpp"
#include "services/sql/databases.hpp"
#include "services/sql/migration_check.hpp"
#include "support/unicode.hpp"

#include <array>
#include <limits>
#include <utility>

namespace heitml {
namespace {

using TaskBody = std::function<void(Services& services, db::Transaction& transaction)>;

/// The only function that a task's page can call.
class TaskFunction final : public Builtin, public BuiltinLookup {
public:
    explicit TaskFunction(TaskBody body)
        : Builtin{.name = "task", .parameters = "", .run = &TaskFunction::call}, BuiltinLookup(),
          body_(std::move(body)) {}

    [[nodiscard]] const Builtin* find(std::string_view wanted, bool /*fromLibrary*/) const override {
        return wanted == name ? this : nullptr;
    }
    void suggest(NearestName& /*nearest*/) const override {}

private:
    static Value call(Call& call) {
        Services& services = servicesOf(call);
        static_cast<const TaskFunction&>(call.builtin()).body_(services, services.part<Databases>().configured());
        return Value::null();
    }

    TaskBody body_;
};

/// A place in the task's own page would tell the user nothing.
void printLog(const MigrationTask& task, const std::string& page, std::vector<std::string>& log) {
    for (const std::string& line : std::exchange(log, {}))
        task.print(line.substr(line.starts_with(page) ? line.find(' ', page.size()) + 1 : 0));
}

void runTask(MigrationTask& task, TaskBody body) {
    task.config.autoMigrate = false;
    task.config.errorPage.clear();
    task.config.maxTime = std::numeric_limits<double>::max();
    task.config.maxMemory = std::numeric_limits<std::size_t>::max() / 4;
    const std::string page = task.request.page = joinPath(task.request.documentRoot, "migrate");
    task.request.source = "<let task()>";
    const TaskFunction function(std::move(body));
    Workspace workspace;
    Response response = renderPage(task.request, task.config, function, workspace);
    printLog(task, page, response.log);
    if (!response.error)
        return;
    Failure failure(response.error->message, response.error->suggestion);
    if (response.error->location.file != page)
        failure.error.location = response.error->location;
    else if (!failure.error.suggestion.empty())
        failure.error.message += concat("; ", std::exchange(failure.error.suggestion, {}));
    throw std::move(failure);
}

std::string_view wordFor(db::Standing::Kind kind) {
    constexpr auto words = std::to_array<std::string_view>(
        {"applied", "pending", "partial", "empty", "edited", "too late", "renumbered", "removed"});
    return words[static_cast<std::size_t>(kind)];
}

} // namespace

void applySiteMigrations(MigrationTask task) {
    runTask(task, [&](Services& services, db::Transaction& transaction) {
        migrateNow(services, transaction, [&](const std::string& line) {
            printLog(task, services.request.page, services.response.log);
            task.print(concat("note: ", line));
        });
    });
    task.print("The database is up to date.");
}

void listSiteMigrations(MigrationTask task) {
    runTask(task, [&](Services& services, db::Transaction& transaction) {
        constexpr std::size_t column = 12;
        for (const auto& [name, kind] : db::migrationStatus(transaction, listMigrations(services)))
            task.print(concat(wordFor(kind), std::string(column - wordFor(kind).size(), ' '), printable(name)));
    });
}

void acceptSiteMigration(MigrationTask task, std::string_view which) {
    runTask(task, [&](Services& services, db::Transaction& transaction) {
        const db::MigrationFolder folder = listMigrations(services);
        const std::optional<db::MigrationNumber> number = db::MigrationNumber::of(fileNameOf(which));
        const db::MigrationFile* const file = number ? folder.find(number->value) : nullptr;
        if (file == nullptr)
            fail(concat("no migration has the number ", quote(which)), "heitml migrate --status lists them");
        task.print(db::acceptMigration(transaction, folder, *file)
                       ? concat("Accepted ", printable(file->name), " as it is now. None of it was run.")
                       : concat(printable(file->name), " has not been edited."));
    });
}

} // namespace heitml
