#include "support/concat.hpp"

#include "support/unicode.hpp"

namespace heitml {

std::string joinParts(std::initializer_list<TextPart> parts) {
    std::string result;
    for (const TextPart& part : parts)
        result += part.text();
    return result;
}

std::string quote(std::string_view text) {
    constexpr std::size_t longest = 200;
    const std::size_t end = skipCharacters(text, 0, longest);
    return concat('\'', printable(text.substr(0, end)), end < text.size() ? "...'" : "'");
}

} // namespace heitml
