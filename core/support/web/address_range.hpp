// IP addresses as options name them.
#pragma once

#include <string_view>

namespace heitml {

bool isIpAddress(std::string_view text);
/// An address, a network such as `10.0.0.0/8`, or `localhost`.
bool isAddressRange(std::string_view text);
/// Compares addresses and not their spellings: `::ffff:10.0.0.1` is `10.0.0.1`. False when either is malformed.
bool isInRange(std::string_view address, std::string_view range);

} // namespace heitml
