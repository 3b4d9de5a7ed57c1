// What the engine's own parts do to a response, in the way of the functions that a page calls.
#pragma once

#include "services/services.hpp"

#include <string>
#include <string_view>

namespace heitml {

/// Drops the body so far, and starts one of that kind.
void dropOutput(Services& services, Language language, bool keepsSlots);
/// The URL with all escaped that a header cannot hold, or that a browser would read otherwise.
std::string locationOf(Budget& budget, std::string_view url);
/// Drops the body too.
void setRedirect(Services& services, std::string_view url, int status);
/// One that scripts cannot read, for the whole site. `content` is the value, and any further attributes.
void addOwnCookie(Services& services, std::string_view name, std::string_view content);
/// The path and the query, as the browser sent them.
std::string requestedUrl(const Services& services);

} // namespace heitml
