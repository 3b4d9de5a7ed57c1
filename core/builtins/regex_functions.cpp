#include "builtins/groups.hpp"

namespace heitml {

BuiltinTable regexFunctions() {
    return {};
}

} // namespace heitml
