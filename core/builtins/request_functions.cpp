#include "builtins/groups.hpp"

namespace heitml {

BuiltinTable requestFunctions() {
    return {};
}

} // namespace heitml
