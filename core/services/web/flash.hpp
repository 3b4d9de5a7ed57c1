// Messages for the visitor's next page.
//
// A message is shown once: by the next <flashmessages> whose output reaches the visitor, or else at the top of the next
// HTML page. It waits in a sealed cookie, so it needs no session, and outlives the end of one.
#pragma once

#include "services/services.hpp"

#include <string_view>

namespace heitml {

void addFlash(Services& services, std::string_view text);
/// When the page's output is complete: shows what is due and has found no tag, and sets the cookie to what remains.
/// With `showsPage` false, that output is not the page's own, and all messages go on waiting.
void finishFlash(Services& services, bool showsPage);

} // namespace heitml
