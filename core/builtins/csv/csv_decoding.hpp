// From the bytes of a CSV file to UTF-8.
#pragma once

#include "runtime/host.hpp"

#include <string>
#include <string_view>

namespace heitml {

/// With no encoding named, the bytes decide. Fails with the line where they do not fit.
std::string decodeCsv(Host& host, std::string_view bytes, std::string_view encoding);

} // namespace heitml
