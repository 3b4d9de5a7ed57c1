#include "builtins/groups.hpp"

namespace heitml {

BuiltinTable fileFunctions() {
    return {};
}

} // namespace heitml
