// Language tags, such as `de-AT`. Case does not count, and `_` stands for `-`.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

namespace heitml {

/// In lower case and with hyphens, which is how tags are compared.
std::string plainTag(std::string_view tag);
/// Whether a plain tag has the shape that BCP 47 gives to a language.
bool isLanguageTag(std::string_view tag);
/// A plain tag as it is usually written: `zh-Hant-TW`.
std::string spelledTag(std::string_view tag);
/// Without its last part: `de` for `de-at`, and nothing for `de`.
std::string_view broaderTag(std::string_view tag);

/// The index of the plain tag that suits an Accept-Language header best, or 0 if none does.
std::size_t chooseLanguage(std::string_view header, std::span<const std::string> offers);

} // namespace heitml
