// The local time at which the request started, as the integers that pages know.
#pragma once

#include "runtime/host.hpp"

#include <cstdint>

namespace heitml {

/// YYYYMMDD
std::int32_t requestDate(const Host& host);
/// HHMMSSmmm
std::int32_t requestTime(const Host& host);

} // namespace heitml
