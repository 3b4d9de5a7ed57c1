// The local time at which the request started, as the integers that pages know.
#pragma once

#include "builtins/services.hpp"

#include <cstdint>

namespace heitml {

/// YYYYMMDD
std::int32_t requestDate(const Services& services);
/// HHMMSSmmm
std::int32_t requestTime(const Services& services);

} // namespace heitml
