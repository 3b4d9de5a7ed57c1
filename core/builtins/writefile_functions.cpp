#include "builtins/groups.hpp"

namespace heitml {

BuiltinTable writefileFunctions() {
    return {};
}

} // namespace heitml
