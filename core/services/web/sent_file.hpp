// Which files sendfile() may send. A relative path counts from the folder that the option `files` names, or without
// that from the page's. While `secure` is on, the file must lie in that folder, as written and with all links followed.
#pragma once

#include "services/web/download.hpp"

#include <string_view>

namespace heitml {

/// Fails with status 404 if there is no regular file, and with 403 if the path leads out of the folder.
Download::File openFileToSend(Services& services, std::string_view path);

/// Whether all its bytes are valid UTF-8.
bool isUtf8Body(const Body& body, Budget& budget);

} // namespace heitml
