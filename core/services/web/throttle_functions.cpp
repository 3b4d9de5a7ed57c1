// throttle(): a try is allowed if fewer than `max` tries with its key were allowed in the last `seconds`.
//
// Each key has a record in a store like that of sessions, which is written at once and apart from the page's work. In
// version 1 it is `heitml-throttle 1` and the times of the allowed tries, in milliseconds, each after a blank.
#include "runtime/members.hpp"
#include "services/sql/databases.hpp"
#include "services/web/groups.hpp"
#include "services/web/site_secret.hpp"
#include "session/database_store.hpp"
#include "session/file_store.hpp"
#include "support/digest.hpp"
#include "support/numbers.hpp"
#include "support/system/data_directory.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <vector>

namespace heitml {
namespace {

constexpr std::string_view throttlePrefix = "heitml-throttle 1";
constexpr std::chrono::seconds longestWindow = std::chrono::days(7);
constexpr int mostTries = 10000;

/// The tries of one key, locked for as long as this lives.
class Tries {
public:
    /// Two limits on one key, such as 5 a minute and 50 a day, count apart.
    Tries(Services& services, std::string_view key, std::int64_t window) : id_(digestOf(concat(window, " ", key))) {
        // SQLite serves one machine, and a second connection to it would wait for the page's own lock.
        constexpr session::Timeouts kept{longestWindow, longestWindow};
        if (sharesDatabase(services.config) && db::systemNamed(services.config.dbSys) != db::System::Sqlite) {
            const auto separate = [&services] { return services.part<Databases>().separate(); };
            transaction_ = separate();
            store_ = session::makeDatabaseStore(services.heap, {*transaction_, separate, "heitml_throttle"}, "", kept,
                                                session::Ids::Lasting);
        } else {
            store_ = session::makeFileStore(
                services.heap, dataDirectory(services.config, services.request.documentRoot, true) + "/throttle", kept,
                session::Ids::Lasting);
        }
        const Value record = store_->load(id_);
        std::string_view rest = record.isString() ? record.asString().view() : "";
        services.heap.budget.spend(rest.size());
        rest.remove_prefix(rest.starts_with(throttlePrefix) ? throttlePrefix.size() : rest.size());
        while (!rest.empty()) {
            const std::string_view word = rest.substr(1, rest.find(' ', 1) - 1);
            times.push_back(parseInteger(word).value_or(0));
            rest.remove_prefix(word.size() + 1);
        }
    }

    void save() {
        std::string record(throttlePrefix);
        for (const std::int64_t time : times)
            record += concat(" ", time);
        store_->prepare({times.empty() ? "" : std::string_view(id_), record});
        if (transaction_ != nullptr)
            transaction_->commit();
        store_->publish();
    }

    std::vector<std::int64_t> times;

private:
    std::string id_;
    std::unique_ptr<db::Transaction> transaction_;
    std::unique_ptr<session::Store> store_;
};

std::string keyArgument(const Call& call) {
    if (!call[0].isString() && !call[0].isNumber())
        call.reject(0, R"(text that says what is counted, such as "search " + SrvIP)");
    return std::string(nameFor(call.heap, call[0]).asString().view());
}

/// In milliseconds.
std::int64_t windowArgument(const Call& call, std::size_t index) {
    if (!(call.number(index) > 0 && call.number(index) <= static_cast<double>(longestWindow.count())))
        call.reject(index, concat("above 0, and at most ", longestWindow.count(), ", which is a week"));
    return static_cast<std::int64_t>(call.number(index) * 1000);
}

Value throttleTry(Call& call) {
    using namespace std::chrono;
    if (call.integer(1) < 0 || call.integer(1) > mostTries)
        call.reject(1, concat("from 0 to ", mostTries));
    const std::int64_t window = windowArgument(call, 2);
    Tries tries(servicesOf(call), keyArgument(call), window);
    const std::int64_t now = duration_cast<milliseconds>(system_clock::now().time_since_epoch()).count();
    std::erase_if(tries.times, [&](std::int64_t time) { return time <= now - window; });
    if (std::ssize(tries.times) >= call.integer(1))
        return Value::boolean(false);
    tries.times.push_back(now);
    tries.save();
    return Value::boolean(true);
}

/// Takes back the latest try, or all: a right password should not count against its owner.
Value forgiveTries(Call& call) {
    Tries tries(servicesOf(call), keyArgument(call), windowArgument(call, 1));
    tries.times.resize(call.boolean(2) || tries.times.empty() ? 0 : tries.times.size() - 1);
    tries.save();
    return {};
}

constexpr auto throttleTable = std::to_array<Builtin>({
    {"throttle", "key, max, seconds", throttleTry},
    {"_unthrottle", "key, seconds, all", forgiveTries},
});

} // namespace

BuiltinTable throttleFunctions() {
    return throttleTable;
}

} // namespace heitml
