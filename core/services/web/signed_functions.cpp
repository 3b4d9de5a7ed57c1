// sign() and unsign(): values that a visitor carries, and can neither read nor alter.
//
// In version 1 the text is `1` and then, sealed with the site's secret for the purpose, a session record of the list
// [value, expiry]. The expiry is a Unix time, or null for none.
#include "runtime/exact_numbers.hpp"
#include "services/web/groups.hpp"
#include "services/web/site_secret.hpp"
#include "session/record.hpp"
#include "support/base64.hpp"

#include <array>
#include <chrono>

namespace heitml {
namespace {

constexpr std::string_view signedVersion = "1";

/// Apart from all that the engine seals for itself.
std::string purposeArgument(const Call& call) {
    if (call.text(1).empty())
        call.reject(1, R"(a word for what the value is good for, such as "reset")");
    return concat("page ", call.text(1));
}

double nowInSeconds() {
    return std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count();
}

Value signValue(Call& call) {
    if (call[0].isNull())
        call.fail("null cannot be signed, since unsign gives null for a forgery");
    const Value content = makeObject(call.heap);
    content.asObject().append(call[0]);
    content.asObject().append(call.has(2) ? Value::real(nowInSeconds() + call.number(2)) : Value::null());
    const std::string record = session::encodeRecord(content.asObject());
    call.heap.budget.require(4 * record.size());
    return makeString(call.heap,
                      concat(signedVersion, servicesOf(call).part<SiteSecret>().seal(purposeArgument(call), record)));
}

/// Stand-ins for classes must live as long as the objects that have them.
struct SignedClasses final : RequestPart {
    explicit SignedClasses(Services& services)
        : classes(services.heap.budget, [&services](std::string_view key) { return services.findClass(key); }) {}

    session::StoredClasses classes;
};

/// The visitor decides what arrives, so anything that is no signed text gives null, and never an error.
Value unsignText(Call& call) {
    const std::string purpose = purposeArgument(call);
    if (!call[0].isString() || !call.text(0).starts_with(signedVersion))
        return Value::null();
    const std::string_view sealed = call.text(0).substr(signedVersion.size());
    call.heap.budget.require(4 * sealed.size());
    call.heap.budget.spend(sealed.size());
    // One value has one text, so that a page can note the texts that were used.
    if (encodeForUrl(decodeBase64(sealed).value_or("")) != sealed)
        return Value::null();
    const std::optional<std::string> record = servicesOf(call).part<SiteSecret>().unseal(purpose, sealed);
    if (!record)
        return Value::null();
    try {
        const Value content = session::decodeRecord(call.heap, *record, servicesOf(call).part<SignedClasses>().classes);
        const Object& list = content.asObject();
        const bool holds = list.size() == 2 && (!list[1].isNumber() || nowInSeconds() < list[1].asNumber());
        return holds ? list[0] : Value::null();
    } catch (const session::DamagedRecord&) { // A later release has signed it.
        return Value::null();
    }
}

constexpr auto signedTable = std::to_array<Builtin>({
    {"sign", "value, purpose, seconds?", signValue},
    {"unsign", "text, purpose", unsignText},
});

} // namespace

BuiltinTable signedFunctions() {
    return signedTable;
}

} // namespace heitml
