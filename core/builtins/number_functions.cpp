#include "builtins/groups.hpp"

namespace heitml {

BuiltinTable numberFunctions() {
    return {};
}

} // namespace heitml
