#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace heitml {

std::string encodeBase64(std::string_view bytes);
/// In the alphabet for URLs, without padding.
std::string encodeForUrl(std::string_view bytes);
/// Allows white space, missing padding and the alphabet for URLs.
std::optional<std::string> decodeBase64(std::string_view text);

} // namespace heitml
