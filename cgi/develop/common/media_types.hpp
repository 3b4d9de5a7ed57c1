// The Content-Type of a static file. A table of our own gives the same answers on every machine.
#pragma once

#include <string_view>

namespace heitml::develop {

std::string_view mediaTypeOf(std::string_view path);

} // namespace heitml::develop
