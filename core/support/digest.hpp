// Names made from a hash or by chance. Sessions need these on every request, so they use only the parts of libsodium
// that have one portable implementation, and do not pay for sodium_init().
#pragma once

#include <string>
#include <string_view>

namespace heitml {

/// From the kernel, and fit for secrets. At most 256.
std::string randomBytes(std::size_t count);

/// In lower case.
std::string hexadecimalOf(std::string_view bytes);

/// The first 128 bits of the SHA-256 hash, as 32 hexadecimal digits.
std::string digestOf(std::string_view bytes);

} // namespace heitml
