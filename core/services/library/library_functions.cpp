// What the shipped library needs to know about the running page, and pages cannot ask.
#include "runtime/machine.hpp"
#include "runtime/object.hpp"
#include "runtime/string.hpp"
#include "services/library/groups.hpp"
#include "services/services.hpp"
#include "support/concat.hpp"
#include "support/digest.hpp"
#include "support/rules.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

namespace heitml {
namespace {

/// As `parent`, but it passes over objects of other classes, and gives null when there is none. Level 1 is the next
/// one out. An object that was entered twice counts once.
Value findEnclosing(Call& call) {
    const std::int32_t level = call.has(1) ? call.integer(1) : 0;
    std::vector<const Object*> passed;
    call.heap.budget.spend(call.machine.frame().depth);
    for (const Frame* frame = &call.machine.frame(); frame != nullptr; frame = frame->caller) {
        if (frame->environment == nullptr || !frame->environment->function->isConstructor)
            continue;
        const Value& object = frame->environment->registers[thisRegister];
        if (!object.asObject().objectClass()->isA(call.text(0)) ||
            std::ranges::find(passed, &object.asObject()) != passed.end())
            continue;
        if (std::cmp_equal(passed.size(), level))
            return object;
        passed.push_back(&object.asObject());
        call.heap.budget.spend(passed.size());
    }
    return Value::null();
}

bool isCall(const Instruction& instruction) {
    return instruction.opcode >= Opcode::Call && instruction.opcode <= Opcode::CallMethod;
}

/// Names the chain of the page's calls that led here. Each call is told by its name and by how many of that name stand
/// before it in its method, so the result survives most edits.
Value nameCallPath(Call& call) {
    std::string path;
    for (const Frame* frame = &call.machine.frame(); frame != nullptr; frame = frame->caller) {
        if (frame->function->builtin != nullptr || frame->function->isLibrary || !isCall(*frame->waiting))
            continue;
        const std::string_view name = frame->waiting->call->name;
        call.heap.budget.spend(frame->function->code.size());
        const auto isAlike = [&](const Instruction& earlier) { return isCall(earlier) && earlier.call->name == name; };
        path += concat(name, ' ', std::count_if(frame->function->code.data(), frame->waiting, isAlike), ' ');
    }
    return makeString(call.heap, digestOf(path).substr(0, 8));
}

Value pageVersion(Call& call) {
    return Value::integer(static_cast<std::int32_t>(call.machine.program.sourceHash()));
}

/// Whether the method that asks was called for its result.
Value isResultWanted(Call& call) {
    return Value::boolean(call.machine.frame().caller->caller->waiting->flag);
}

constexpr auto libraryTable = std::to_array<Builtin>({
    {"_enclosing", "classname, level?", findEnclosing},
    {"_pagerule", "name", [](Call& call) { return Value::boolean(call.heap.rules.has(call.text(0))); }},
    {"_callpath", "", nameCallPath},
    {"_pageversion", "", pageVersion},
    {"_isresultwanted", "", isResultWanted},
});

} // namespace

BuiltinTable libraryFunctions() {
    return libraryTable;
}

} // namespace heitml
