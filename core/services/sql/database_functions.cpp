// The database tags, and the functions that start and end the request's transaction.
#include "services/sql/database_settings.hpp"
#include "services/sql/databases.hpp"
#include "services/sql/groups.hpp"
#include "services/sql/sql_collector.hpp"
#include "services/web/visitor_session.hpp"

#include <algorithm>
#include <array>
#include <charconv>

namespace heitml {
namespace {

class QueryCollector final : public SqlCollector {
public:
    using SqlCollector::SqlCollector;

    Value finish() override {
        const std::int32_t limit = std::max(services.part<DatabaseSettings>().maxRows, 0);
        db::Rows rows(heap, static_cast<std::size_t>(limit));
        run(rows);
        if (rows.isCut)
            services.warn(concat("the query has more than SrvMax (", limit, ") rows; the rest are left out"));
        Value result = makeObject(heap);
        result.asObject().append(std::move(rows.list));
        result.asObject().append(std::move(rows.names));
        return result;
    }
};

class UpdateCollector final : public SqlCollector {
public:
    using SqlCollector::SqlCollector;

    Value finish() override {
        db::Rows rows(heap, 1);
        const db::Outcome outcome = run(rows);
        Value id = outcome.id ? rows.integer(*outcome.id) : Value::null();
        // What RETURNING gave.
        if (const Object& returned = rows.list.asObject(); outcome.rows > 0 && returned.size() > 0) {
            const Object& row = returned[0].asObject();
            const Value* const named = row.find(std::string_view("id"));
            id = named != nullptr ? *named : row.size() > 0 ? row[0] : id;
        }
        Value result = makeObject(heap);
        result.asObject().set("rows", rows.integer(outcome.rows));
        result.asObject().set("id", std::move(id));
        return result;
    }
};

Value query(Call& call) {
    Services& services = servicesOf(call);
    const std::int32_t deepest = services.part<DatabaseSettings>().maxNesting;
    if (std::cmp_greater_equal(call.machine.queryDepth(), deepest))
        failLimit(concat("queries are nested deeper than SrvMaxNest (", deepest, ")"));
    lockSessionFirst(services);
    call.machine.beginCollecting(std::make_unique<QueryCollector>(services));
    return {};
}

Value update(Call& call) {
    lockSessionFirst(servicesOf(call));
    call.machine.beginCollecting(std::make_unique<UpdateCollector>(servicesOf(call)));
    return {};
}

int portOf(const Call& call, std::size_t index) {
    int port = call[index].isInteger() ? call[index].asInteger() : 0;
    if (call[index].isString()) {
        const std::string_view text = call.text(index);
        if (std::from_chars(text.data(), text.data() + text.size(), port).ptr != text.data() + text.size())
            port = 0;
    }
    if (port < 1 || port > 65535)
        call.reject(index, "a port from 1 to 65535");
    return port;
}

Value switchDatabase(Call& call) {
    enum Parameter : std::size_t { System, Name, User, Password, Host, Port };
    Services& services = servicesOf(call);
    services.refuseIfSecure("<dbdatabase>");
    auto& databases = services.part<Databases>();
    db::Address address = databases.configuredAddress();
    const auto take = [&](Parameter parameter, std::string& setting) {
        // Call::reject would show the value, which may be the password.
        if (call.has(parameter) &&
            (!call[parameter].isString() || call.text(parameter).find('\0') != std::string_view::npos))
            call.fail("dbname, user, passwd and dbhost must be strings without NUL bytes");
        if (call.has(parameter))
            setting = call.text(parameter);
    };
    const db::Address configured = address;
    if (call.has(System))
        address.system = db::systemNamed(call.text(System));
    if (address.system != configured.system)
        address = {address.system, Config().dbName, "", "", "", 0, address.isSecure};
    take(Host, address.host);
    if (call.has(Port))
        address.port = portOf(call, Port);
    // The configured password is for the configured server alone.
    if (address.host != configured.host || address.port != configured.port)
        address.password.clear();
    take(Name, address.name);
    take(User, address.user);
    take(Password, address.password);
    databases.switchTo(std::move(address));
    return {};
}

Value begin(Call& call) {
    lockSessionFirst(servicesOf(call));
    servicesOf(call).part<Databases>().current().lock(call.machine.tryDepth());
    return {};
}

template <void (Databases::*end)()>
Value endTransactions(Call& call) {
    (servicesOf(call).part<Databases>().*end)();
    return {};
}

constexpr auto functions = std::to_array<Builtin>({
    {"<dbquery>", "", query},
    {"<dbupdate>", "", update},
    {"<dbdatabase>", "dbsys?, dbname?, user?, passwd?, dbhost?, dbport?", switchDatabase},
    {"dbbegin", "", begin},
    {"dbcommit", "", endTransactions<&Databases::commit>},
    {"dbrollback", "", endTransactions<&Databases::rollBack>},
});

} // namespace

BuiltinTable databaseFunctions() {
    return functions;
}

} // namespace heitml
