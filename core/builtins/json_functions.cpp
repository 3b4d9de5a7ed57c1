#include "builtins/groups.hpp"

namespace heitml {

BuiltinTable jsonFunctions() {
    return {};
}

} // namespace heitml
