#pragma once

#include "services/services.hpp"

namespace heitml {

/// The object `ff`. It may move the request's fields away. Fails, with a status, on a request that it refuses.
Value makeForm(Services& services);

} // namespace heitml
