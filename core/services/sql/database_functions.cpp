// The database tags, and the functions that start and end the request's transaction.
#include "services/sql/database_settings.hpp"
#include "services/sql/databases.hpp"
#include "services/sql/groups.hpp"
#include "services/sql/sql_collector.hpp"
#include "services/web/visitor_session.hpp"

#include <array>
#include <charconv>
#include <utility>

namespace heitml {
namespace {

Value startQuery(Call& call, SqlCollector::Purpose purpose) {
    Services& services = servicesOf(call);
    const std::int32_t deepest = services.part<DatabaseSettings>().maxNesting;
    if (std::cmp_greater_equal(call.machine.queryDepth(), deepest))
        failLimit(concat("queries are nested deeper than SrvMaxNest (", deepest, ")"));
    lockSessionFirst(services);
    call.machine.beginCollecting(SqlCollector::start(services, purpose));
    return {};
}

/// SrvMax is the page's setting, and holds only for the page's queries.
Value query(Call& call) {
    const bool isLibrarys = call.machine.frame().caller->function->isLibrary;
    return startQuery(call, isLibrarys ? SqlCollector::Purpose::QueryOfAllRows : SqlCollector::Purpose::Query);
}

Value queryAllRows(Call& call) {
    return startQuery(call, SqlCollector::Purpose::ListOfAllRows);
}

Value update(Call& call) {
    lockSessionFirst(servicesOf(call));
    call.machine.beginCollecting(SqlCollector::start(servicesOf(call), SqlCollector::Purpose::Update));
    return {};
}

int portOf(const Call& call, std::size_t index) {
    int port = call[index].isSmallInteger() ? call[index].asSmallInteger() : 0;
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
    if (address.system != configured.system) {
        address.name = Config().dbName;
        address.user = address.password = address.host = "";
        address.port = 0;
    }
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

/// In the SQL of a query that the library runs for the page: SrvMax holds for this one.
Value limitRows(Call& call) {
    auto* const collector = dynamic_cast<SqlCollector*>(&call.machine.output());
    if (collector == nullptr || collector->purpose == SqlCollector::Purpose::Update)
        call.fail("it must stand in the SQL of a <dbquery>");
    collector->purpose = collector->givesList() ? SqlCollector::Purpose::List : SqlCollector::Purpose::Query;
    return Value::null();
}

/// Null unless the last statement failed for its values. Else the `kind`, `constraint` and `columns` of db::Violation.
Value describeFailure(Call& call) {
    const db::Violation* const violation = servicesOf(call).part<Databases>().current().violation();
    if (violation == nullptr)
        return Value::null();
    Value columns = makeObject(call.heap);
    for (const std::string& column : violation->columns)
        columns.asObject().append(makeString(call.heap, column));
    Value result = makeObject(call.heap);
    result.asObject().set("kind", makeString(call.heap, violation->kind));
    result.asObject().set("constraint",
                          violation->constraint.empty() ? Value::null() : makeString(call.heap, violation->constraint));
    result.asObject().set("columns", std::move(columns));
    return result;
}

constexpr auto databaseTable = std::to_array<Builtin>({
    {"<dbquery>", "", query},
    {"<dblist>", "", queryAllRows},
    {"<dbupdate>", "", update},
    {"<dbdatabase>", "dbsys?, dbname?, user?, passwd?, dbhost?, dbport?", switchDatabase},
    {"dbbegin", "", begin},
    {"dbcommit", "", endTransactions<&Databases::commitEarly>},
    {"dbrollback", "", endTransactions<&Databases::rollBack>},
    {"dbfailure", "", describeFailure},
    {"_limitrows", "", limitRows},
    // For the library, since a page may have a dbfailure of its own.
    {"_dbfailure", "", describeFailure},
});

} // namespace

BuiltinTable databaseFunctions() {
    return databaseTable;
}

} // namespace heitml
