#pragma once

#include "services/services.hpp"

namespace heitml {

/// The object `ff`. It may move the request's fields away. Fails, with a status, on a request that it refuses.
Value makeForm(Services& services);
/// Puts the bytes of the uploads back into the request, so that `ff` can be made again.
void giveBackUploads(Services& services);
/// An array of all that came as `name`, `name.` or `name[]`, in order. A JSON member that is an array gives its items.
Value valuesSentUnder(Services& services, std::string_view name);

} // namespace heitml
