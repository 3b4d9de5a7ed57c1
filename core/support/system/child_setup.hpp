// What a program that heitml starts must not inherit.
#pragma once

#include <vector>

namespace heitml {

/// Ends in a null pointer. Under CGI the environment holds the request, and a header `Proxy` would arrive as
/// HTTP_PROXY, which programs obey.
std::vector<char*> environmentWithoutRequest();

/// Does not allocate.
void closeFilesFrom(int first);

} // namespace heitml
