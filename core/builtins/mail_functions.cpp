#include "builtins/groups.hpp"

namespace heitml {

BuiltinTable mailFunctions() {
    return {};
}

} // namespace heitml
