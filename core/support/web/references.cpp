#include "support/web/references.hpp"

#include "support/ascii.hpp"
#include "support/unicode.hpp"

#include <array>
#include <charconv>
#include <cstdint>
#include <utility>

namespace heitml {
namespace {

constexpr std::array<std::pair<std::string_view, char>, 5> namedReferences{
    {{"&amp;", '&'}, {"&lt;", '<'}, {"&gt;", '>'}, {"&quot;", '"'}, {"&apos;", '\''}}};

} // namespace

std::size_t appendReference(std::string& target, std::string_view text) {
    for (const auto& [name, character] : namedReferences) {
        if (text.starts_with(name)) {
            target += character;
            return name.size();
        }
    }
    if (!text.starts_with("&#"))
        return 0;
    const bool isHexadecimal = startsWithIgnoringCase(text, "&#x");
    std::uint32_t code = 0;
    const auto [end, problem] = std::from_chars(text.data() + (isHexadecimal ? 3 : 2), text.data() + text.size(), code,
                                                isHexadecimal ? 16 : 10);
    const auto size = static_cast<std::size_t>(end - text.data());
    if (problem == std::errc() && text.substr(size).starts_with(';') && isScalarValue(code)) {
        appendCharacter(target, code);
        return size + 1;
    }
    // The heitml manual spells the backslash without a semicolon.
    constexpr std::string_view backslash = "&#x5c";
    if (!startsWithIgnoringCase(text, backslash))
        return 0;
    target += '\\';
    return backslash.size();
}

std::string decodeReferences(std::string_view text) {
    std::string result;
    while (!text.empty()) {
        std::size_t size = text[0] == '&' ? appendReference(result, text) : 0;
        if (size == 0) {
            result += text[0];
            size = 1;
        }
        text.remove_prefix(size);
    }
    return result;
}

} // namespace heitml
