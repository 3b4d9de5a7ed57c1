#include "builtins/groups.hpp"
#include "runtime/machine.hpp"
#include "runtime/value_text.hpp"

#include <array>

namespace heitml {
namespace {

Value raiseError(Call& call) {
    constexpr std::size_t longestDescription = 1000;
    call.heap.budget.spendOnBytes(call[0].isString() ? call.text(0).size() : longestDescription);
    fail(call[0].isString() ? std::string(call.text(0)) : describeValue(call[0], longestDescription));
}

Value exitPage(Call& /*call*/) {
    throw PageExit();
}

constexpr auto controlTable = std::to_array<Builtin>({
    {"error", "message", raiseError},
    {"exit", "", exitPage},
});

} // namespace

BuiltinTable controlFunctions() {
    return controlTable;
}

} // namespace heitml
