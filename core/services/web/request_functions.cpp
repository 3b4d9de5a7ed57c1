// The server variables, and the functions that read the request and the settings or write to the log.
#include "builtins/request_time.hpp"
#include "runtime/operators.hpp"
#include "services/sql/database_settings.hpp"
#include "services/web/form.hpp"
#include "services/web/groups.hpp"
#include "services/web/response.hpp"
#include "services/web/visitor.hpp"
#include "support/encoding.hpp"
#include "support/names.hpp"
#include "support/web/server_variables.hpp"
#include "support/web/site_address.hpp"

#include <array>
#include <cstddef>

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
        return textOrNull(call.heap, visitorAddress(services.request, services.config));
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

Value routeOf(Services& services) {
    Value route = makeObject(services.heap);
    for (const auto& [name, value] : services.request.route)
        route.asObject().set(name, textOrNull(services.heap, value));
    return route;
}

Value errorOf(Services& services) {
    if (services.reportedError == nullptr)
        return Value::null();
    Value error = makeObject(services.heap);
    error.asObject().set("status", Value::integer(services.reportedError->status));
    error.asObject().set("message", textOrNull(services.heap, services.reportedError->message));
    error.asObject().set("url", textOrNull(services.heap, requestedUrl(services)));
    return error;
}

/// While its option is off, such a variable starts undeclared as any other does.
Value readPresetVariable(Call& call) {
    Services& services = servicesOf(call);
    if (equalsIgnoringCase(call.text(0), routeVariableName))
        return services.config.prettyUrls || !services.request.route.empty() ? routeOf(services) : Value();
    return services.config.errorPage.empty() ? Value() : errorOf(services);
}

Value readSetting(Call& call) {
    const auto& settings = servicesOf(call).config.settings;
    call.heap.budget.spend(settings.size());
    for (std::size_t index = settings.size(); index-- > 0;)
        if (sameName(settings[index].first, call.text(0)))
            return textOrNull(call.heap, settings[index].second);
    return call.has(1) ? call[1] : Value::null();
}

Value addressInSite(Call& call) {
    const Services& services = servicesOf(call);
    call.heap.budget.spend(call.text(0).size() + services.request.variables.size());
    return makeString(call.heap, sitePath(services.request, services.config, call.text(0)));
}

Value logMessage(Call& call) {
    Sink text(call.heap.budget, Language::Plain);
    printValue(text, call[0], {});
    call.heap.budget.spendOnBytes(text.size());
    servicesOf(call).note(text.view());
    return {};
}

constexpr auto requestTable = std::to_array<Builtin>({
    {"<server>", "name", readServerVariable},
    {"<setserver>", "name, value", writeServerVariable},
    {"<preset>", "name", readPresetVariable},
    {"cookie", "name", readCookie},
    {"formvalues", "name", [](Call& call) { return valuesSentUnder(servicesOf(call), call.text(0)); }},
    {"setting", "name, fallback?", readSetting},
    {"sitepath", "path", addressInSite},
    {"logmessage", "text", logMessage},
});

} // namespace

BuiltinTable requestFunctions() {
    return requestTable;
}

} // namespace heitml
