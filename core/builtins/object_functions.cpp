#include "builtins/groups.hpp"

#include <array>

namespace heitml {
namespace {

Value makeArray(Call& call) {
    if (call.integer(0) < 0)
        call.reject(0, "0 or more");
    Value array = makeObject(call.heap);
    array.asObject().resize(static_cast<std::size_t>(call.integer(0)));
    return array;
}

Value makeTuple(Call& call) {
    return Value::share(call.extras());
}

constexpr auto functions = std::to_array<Builtin>({
    {"array", "n", makeArray},
    {"tuple", "...", makeTuple},
});

} // namespace

BuiltinTable objectFunctions() {
    return functions;
}

} // namespace heitml
