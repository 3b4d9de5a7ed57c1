// Unpacks an answer's body. libcurl could, but it fails on a Content-Encoding that it does not know, and servers send
// such words as `none` and `UTF-8` there. The rule: each coding that we know is undone, and any other is passed over.
#pragma once

#include "output/sink.hpp"
#include "support/web/headers.hpp"

namespace heitml {

/// Fails on a body that is not what its headers say. The libraries are those that libcurl has loaded already.
void unpackBody(const HttpHeaders& headers, Sink& body);

} // namespace heitml
