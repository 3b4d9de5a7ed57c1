#include "builtins/groups.hpp"

namespace heitml {

BuiltinTable slotFunctions() {
    return {};
}

} // namespace heitml
