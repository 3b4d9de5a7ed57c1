// The local time at which the request started, as the integers that pages know.
#pragma once

#include "runtime/host.hpp"

#include <cstdint>

namespace heitml {

/// YYYYMMDD
std::int32_t requestDate(Host& host);
/// HHMMSSmmm
std::int32_t requestTime(Host& host);

} // namespace heitml
