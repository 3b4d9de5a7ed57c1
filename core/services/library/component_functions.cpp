// What the database components cannot do in heitml itself.
#include "db/parameter.hpp"
#include "runtime/class.hpp"
#include "runtime/machine.hpp"
#include "runtime/object.hpp"
#include "runtime/string.hpp"
#include "services/library/groups.hpp"
#include "support/ascii.hpp"
#include "support/names.hpp"

#include <array>
#include <charconv>
#include <cstddef>
#include <string>
#include <string_view>

namespace heitml {
namespace {

/// Whether the environment that asks was given more content than white space. What the content prints cannot tell: it
/// may print nothing on purpose.
Value hasContent(Call& call) {
    const Instruction* const caller = call.machine.frame().caller->activation().caller->waiting;
    if (!caller->call->hasContent)
        return Value::boolean(false);
    const Instruction* instruction = caller + 2;
    while (instruction->opcode == Opcode::Text && trimSpace(instruction->text->text).empty())
        ++instruction;
    return Value::boolean(instruction->opcode != Opcode::EndContent);
}

/// Whether the object's method of that name is the page's, and not the library's.
Value hasOwnHook(Call& call) {
    const Class* const objectClass = call.object(0).objectClass();
    const Function* const method = objectClass != nullptr ? objectClass->findMethod(call.text(1)).function : nullptr;
    return Value::boolean(method != nullptr && !method->isLibrary);
}

/// Whether a browser would send the value back: all but a string with a NUL, or with bytes that are not UTF-8.
Value isCarriable(Call& call) {
    if (!call[0].isString())
        return Value::boolean(true);
    call.heap.budget.spendOnBytes(call.text(0).size());
    return Value::boolean(db::isText(call.text(0)));
}

/// Undoes the format "U". A percent sign without two hexadecimal digits stays.
Value percentDecode(Call& call) {
    constexpr int hexadecimal = 16;
    std::string_view rest = call.text(0);
    call.heap.budget.spend(rest.size());
    std::string decoded;
    while (!rest.empty()) {
        unsigned char byte = 0;
        const bool isEscape = rest.size() > 2 && rest[0] == '%' &&
                              std::from_chars(&rest[1], rest.data() + 3, byte, hexadecimal).ptr == rest.data() + 3;
        decoded += isEscape ? static_cast<char>(byte) : rest[0];
        rest.remove_prefix(isEscape ? 3 : 1);
    }
    return makeString(call.heap, decoded);
}

/// "did you mean 'x'?" with the nearest of the names, or an empty string.
Value suggestName(Call& call) {
    constexpr std::size_t stepsOfAName = 200;
    NearestName nearest(call.text(0));
    for (const Value& name : call.object(1).values()) {
        call.heap.budget.spend(stepsOfAName);
        if (name.isString())
            nearest.consider(name.asString().view());
    }
    return makeString(call.heap, nearest.suggestion());
}

constexpr auto componentTable = std::to_array<Builtin>({
    {"_hascontent", "", hasContent},
    {"_hasownhook", "o, name", hasOwnHook},
    {"_iscarriable", "value", isCarriable},
    {"_percentdecode", "s", percentDecode},
    {"_suggestname", "name, names", suggestName},
});

} // namespace

BuiltinTable componentFunctions() {
    return componentTable;
}

} // namespace heitml
