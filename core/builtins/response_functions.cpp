#include "builtins/groups.hpp"

namespace heitml {

BuiltinTable responseFunctions() {
    return {};
}

} // namespace heitml
