#include "builtins/groups.hpp"

namespace heitml {

BuiltinTable cryptoFunctions() {
    return {};
}

} // namespace heitml
