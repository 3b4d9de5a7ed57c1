// The server variables, and cookie().
#include "builtins/request_time.hpp"
#include "runtime/operators.hpp"
#include "services/sql/database_settings.hpp"
#include "services/web/groups.hpp"
#include "support/encoding.hpp"
#include "support/server_variables.hpp"

#include <array>

namespace heitml {
namespace {

Value textOrNull(Heap& heap, std::optional<std::string_view> text) {
    return text ? makeString(heap, decodeText(std::string(*text))) : Value::null();
}

/// Made once, since it can be large.
struct RequestBody final : RequestPart {
    explicit RequestBody(Services& services)
        : value(services.request.body ? makeString(services.heap, *services.request.body) : Value::null()) {}
    Value value;
};

Value serverName(const Services& services) {
    const std::string_view software = services.variable("SERVER_SOFTWARE").value_or("");
    const std::string_view name = software.substr(0, software.find_first_of("/ "));
    return name.empty() ? Value::null() : makeString(services.heap, upperCase(name));
}

Value readServerVariable(Call& call) {
    Services& services = servicesOf(call);
    const auto given = [&](std::string_view name) { return textOrNull(call.heap, services.variable(name)); };
    const Machine::Column* const column = call.machine.column();
    call.heap.budget.spend(services.request.variables.size());
    switch (findServerVariable(call.text(0)).value_or(ServerVariable::Cgi)) {
    case ServerVariable::Ip:
        return given("REMOTE_ADDR");
    case ServerVariable::Host:
        return given("REMOTE_HOST");
    case ServerVariable::User:
        return given("REMOTE_USER");
    case ServerVariable::UserAgent:
        return given("HTTP_USER_AGENT");
    case ServerVariable::Name:
        return given("REMOTE_IDENT");
    case ServerVariable::Date:
        return Value::integer(requestDate(services));
    case ServerVariable::Time:
        return Value::integer(requestTime(services));
    case ServerVariable::Server:
        return serverName(services);
    case ServerVariable::Os:
        return makeString(call.heap, "LINUX");
    case ServerVariable::Dbsys:
        return makeString(call.heap, services.part<DatabaseSettings>().systemName());
    case ServerVariable::Debug:
        return Value::boolean(services.isDebugging);
    case ServerVariable::LocalUrl:
        return textOrNull(call.heap, services.variable("SCRIPT_NAME"));
    case ServerVariable::FileName:
        return makeString(call.heap, services.request.page);
    case ServerVariable::Max:
        return Value::integer(services.part<DatabaseSettings>().maxRows);
    case ServerVariable::MaxNest:
        return Value::integer(services.part<DatabaseSettings>().maxNesting);
    case ServerVariable::Fname:
        return column != nullptr ? column->name : Value::null();
    case ServerVariable::Field:
        return column != nullptr && !column->value.isUndefined() ? column->value : Value::null();
    case ServerVariable::Body:
        return services.part<RequestBody>().value;
    default:
        return given(call.text(0).substr(cgiVariablePrefix.size()));
    }
}

Value writeServerVariable(Call& call) {
    if (!call[1].isInteger() || call[1].asInteger() < 0)
        fail(concat(call.text(0), " must be an integer of 0 or more, not ", mention(call[1])));
    auto& settings = servicesOf(call).part<DatabaseSettings>();
    (findServerVariable(call.text(0)) == ServerVariable::Max ? settings.maxRows : settings.maxNesting) =
        call.integer(1);
    return {};
}

/// Of two with one name, the first has the longer path.
Value readCookie(Call& call) {
    const std::string_view wanted = call.text(0);
    call.heap.budget.spend(servicesOf(call).request.cookies.size());
    for (const auto& [name, value] : servicesOf(call).request.cookies)
        if (name == wanted)
            return textOrNull(call.heap, value);
    return Value::null();
}

constexpr auto functions = std::to_array<Builtin>({
    {"<server>", "name", readServerVariable},
    {"<setserver>", "name, value", writeServerVariable},
    {"cookie", "name", readCookie},
});

} // namespace

BuiltinTable requestFunctions() {
    return functions;
}

} // namespace heitml
