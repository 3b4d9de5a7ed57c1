#include "builtins/groups.hpp"
#include "runtime/caught_errors.hpp"
#include "runtime/machine.hpp"
#include "runtime/operators.hpp"
#include "runtime/value_text.hpp"

#include <array>
#include <optional>
#include <utility>

namespace heitml {
namespace {

void throwAgainIfCaught(Call& call) {
    constexpr std::size_t mostNotes = 12;
    std::optional<Failure> failure = call.machine.host.state<CaughtErrors>().find(call.object(0));
    if (!failure)
        return;
    call.heap.budget.spendOnBytes(failure->error.message.size());
    if (failure->error.notes.size() < mostNotes)
        failure->error.notes.push_back({"caught, and thrown again here", call.machine.location()});
    throw std::move(*failure);
}

Value raiseError(Call& call) {
    if (call[0].isObject())
        throwAgainIfCaught(call);
    constexpr std::size_t longestDescription = 1000;
    call.heap.budget.spendOnBytes(call[0].isString() ? call.text(0).size() : longestDescription);
    fail(call[0].isString() ? std::string(call.text(0)) : describeValue(call[0], longestDescription));
}

Value exitPage(Call& /*call*/) {
    throw PageExit();
}

/// `list[] = value`
Value appendToList(Call& call) {
    if (!call[0].isObject())
        fail(concat("'[] =' adds to a list, not to ", mention(call[0])), "start the list first, as in list = []");
    call[0].asObject().append(call[1]);
    return call[1];
}

constexpr auto controlTable = std::to_array<Builtin>({
    {"<append>", "list, value", appendToList},
    {"error", "message", raiseError},
    {"exit", "", exitPage},
});

} // namespace

BuiltinTable controlFunctions() {
    return controlTable;
}

} // namespace heitml
