// What accounts.hei needs of the engine, and pages cannot call.
#include "db/account_tables.hpp"
#include "services/accounts/groups.hpp"
#include "services/sql/databases.hpp"
#include "services/web/visitor_session.hpp"

#include <array>

namespace heitml {
namespace {

Value describeOptions(Call& call) {
    const Config& config = servicesOf(call).config;
    const auto recordOf = [&](std::initializer_list<std::pair<std::string_view, std::string_view>> texts) {
        Value record = makeObject(call.heap);
        for (const auto& [name, text] : texts)
            record.asObject().set(name, makeString(call.heap, text));
        return record;
    };
    const std::string_view usualPage = config.prettyUrls ? "/account" : "/account.hei";
    Value options = recordOf({{"page", config.accountPage.empty() ? usualPage : config.accountPage},
                              {"siteurl", config.siteUrl},
                              {"admin", config.admin},
                              {"cookie", config.sessionCookie}});
    if (config.oidcIssuer.empty() != config.oidcClient.empty())
        fail("a log-in through a provider needs both of the options oidcissuer and oidcclient");
    const std::string_view host = std::string_view(config.oidcIssuer).substr(config.oidcIssuer.rfind("//") + 1);
    options.asObject().set(
        "provider",
        config.oidcIssuer.empty()
            ? Value::null()
            : recordOf({{"issuer", config.oidcIssuer},
                        {"client", config.oidcClient},
                        {"secret", config.oidcSecret},
                        {"name", config.oidcName.empty() ? host.substr(1, host.find('/', 1) - 1) : config.oidcName}}));
    return options;
}

/// On a server this is apart from the page's work, which MySQL would commit.
Value makeTablesIfMissing(Call& call) {
    lockSessionFirst(servicesOf(call));
    auto& databases = servicesOf(call).part<Databases>();
    db::Transaction& database = databases.current();
    if (&database != &databases.configured())
        fail("accounts are in the site's own database, so use them before <dbdatabase>");
    if (db::hasAccountTables(database))
        return {};
    if (database.system() == db::System::Sqlite) {
        db::makeAccountTables(database.system(), [&](const std::string& sql) {
            db::Rows none(call.heap, 0);
            database.run({sql, {}, database.dialect()}, none, call.machine.tryDepth());
        });
        return {};
    }
    // Not Transaction::lock(), which the page may hold.
    const std::unique_ptr<db::Transaction> separate = databases.separate();
    separate->lockForRequest(db::usersTable);
    db::makeAccountTables(database.system(), [&](const std::string& sql) { separate->execute(sql); });
    separate->commit();
    return {};
}

/// As a limit, so that no `try` round a check of rights lets the page go on.
Value forbid(Call& call) {
    Failure failure{std::string(call.text(0))};
    failure.status = 403;
    failure.isLimit = true;
    throw std::move(failure);
}

constexpr auto accountTable = std::to_array<Builtin>({
    {"_accountoptions", "", describeOptions},
    {"_makeaccounttables", "", makeTablesIfMissing},
    {"_forbid", "message", forbid},
    // Whether the page is the source that a job or a command has handed in, and no file that a visitor has asked for.
    {"_ishandedin", "", [](Call& call) { return Value::boolean(servicesOf(call).request.source.has_value()); }},
    {"_isdatabaseidle", "",
     [](Call& call) {
         return Value::boolean(call.machine.tryDepth() == 0 && !servicesOf(call).part<Databases>().current().isOpen());
     }},
});

} // namespace

BuiltinTable accountFunctions() {
    return accountTable;
}

} // namespace heitml
