#include "services/library/rerun.hpp"
#include "services/web/groups.hpp"
#include "services/web/visitor_session.hpp"
#include "support/ascii.hpp"

#include <array>

namespace heitml {
namespace {

VisitorSession& sessionOf(const Call& call) {
    return servicesOf(call).part<VisitorSession>();
}

Value hasSessionTag(Call& call) {
    const auto* const session = servicesOf(call).findPart<VisitorSession>();
    return Value::boolean(session != nullptr && session->keepsPage());
}

Value sessionTag(Call& call) {
    if (!hasSessionTag(call).asBoolean())
        call.fail("the tag must stand in the page, or in a file that the page includes by a constant name");
    const std::string_view mode = call.has(0) ? call.text(0) : "create";
    const bool accepts = equalsIgnoringCase(mode, "accept");
    if (!accepts && !equalsIgnoringCase(mode, "create") && !equalsIgnoringCase(mode, "createcookie"))
        call.reject(0, R"("create", "createcookie" or "accept")");
    sessionOf(call).mode = accepts ? VisitorSession::Mode::Accept : VisitorSession::Mode::Create;
    return {};
}

Value renewSession(Call& call) {
    sessionOf(call).renew();
    return {};
}

Value endSession(Call& call) {
    sessionOf(call).end();
    return {};
}

Value closeSession(Call& call) {
    // A run that is going to be undone must save nothing.
    if (const Rerun* const rerun = servicesOf(call).findPart<Rerun>(); rerun == nullptr || !rerun->noteForNext)
        sessionOf(call).close();
    return {};
}

Value formToken(Call& call) {
    return makeString(call.heap, sessionOf(call).formToken());
}

Value isSessionActive(Call& call) {
    return Value::boolean(sessionOf(call).isActive());
}

Value otherPages(Call& call) {
    return sessionOf(call).otherPages();
}

Value hasLostOverrides(Call& call) {
    return Value::boolean(session::StoredClasses::hasLostOverrides(call.object(0).objectClass()));
}

Value resetBeforeSaving(Call& call) {
    sessionOf(call).resetBeforeSaving(Value::share(call.object(0)), Value::share(call.string(1)), call[2]);
    return {};
}

Value detachBeforeSaving(Call& call) {
    sessionOf(call).detachBeforeSaving(Value::share(call.object(0)), Value::share(call.string(1)));
    return {};
}

Value keepResponseFromHistory(Call& call) {
    keepFromHistory(servicesOf(call));
    return {};
}

constexpr auto sessionTable = std::to_array<Builtin>({
    {"<session>", "mode?", sessionTag},
    {"sessionrenew", "", renewSession, true},
    {"sessionend", "", endSession, true},
    {"sessionclose", "", closeSession, true},
    {"csrftoken", "", formToken, true},
    {"_resetbeforesaving", "o, name, value", resetBeforeSaving},
    {"_detachbeforesaving", "o, name", detachBeforeSaving},
    {"_keepfromhistory", "", keepResponseFromHistory},
    {"_hassessiontag", "", hasSessionTag},
    {"_sessionactive", "", isSessionActive},
    {"_otherpages", "", otherPages},
    {"_haslostoverrides", "o", hasLostOverrides},
});

} // namespace

BuiltinTable sessionFunctions() {
    return sessionTable;
}

} // namespace heitml
