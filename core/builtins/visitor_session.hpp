#pragma once

#include "builtins/services.hpp"

namespace heitml {

/// The object `se`.
Value openSessionObject(Services& services);
/// Before a page with a `<session>` tag runs: gives the machine the `page` that was kept.
void restorePage(Services& services);

} // namespace heitml
