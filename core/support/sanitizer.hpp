#pragma once

namespace heitml {

/// Under AddressSanitizer our allocators hand every request to malloc, so that pooling hides no error from it.
#if defined(__SANITIZE_ADDRESS__)
inline constexpr bool isAddressSanitized = true;
#elif defined(__has_feature)
inline constexpr bool isAddressSanitized = __has_feature(address_sanitizer);
#else
inline constexpr bool isAddressSanitized = false;
#endif

} // namespace heitml
