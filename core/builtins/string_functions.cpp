#include "builtins/groups.hpp"

namespace heitml {

BuiltinTable stringFunctions() {
    return {};
}

} // namespace heitml
