#include "builtins/groups.hpp"

namespace heitml {

BuiltinTable timeFunctions() {
    return {};
}

} // namespace heitml
