#include "builtins/groups.hpp"

namespace heitml {

BuiltinTable typeFunctions() {
    return {};
}

} // namespace heitml
