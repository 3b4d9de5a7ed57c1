#include "builtins/groups.hpp"

namespace heitml {

BuiltinTable sessionFunctions() {
    return {};
}

} // namespace heitml
