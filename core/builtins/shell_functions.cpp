#include "builtins/groups.hpp"

namespace heitml {

BuiltinTable shellFunctions() {
    return {};
}

} // namespace heitml
