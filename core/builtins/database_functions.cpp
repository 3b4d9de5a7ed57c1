#include "builtins/groups.hpp"

namespace heitml {

BuiltinTable databaseFunctions() {
    return {};
}

} // namespace heitml
