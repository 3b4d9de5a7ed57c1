#include "builtins/visitor_session.hpp"

namespace heitml {

Value openSessionObject(Services& services) {
    return makeObject(services.heap);
}

void restorePage(Services& /*services*/) {}

} // namespace heitml
