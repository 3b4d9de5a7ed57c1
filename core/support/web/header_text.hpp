// What may stand in the headers of HTTP and mail.
#pragma once

#include "support/ascii.hpp"

#include <algorithm>
#include <string_view>

namespace heitml {

/// Whether it can name a header, a method or a cookie.
constexpr bool isHttpToken(std::string_view text) {
    return !text.empty() && std::ranges::all_of(text, [](char character) {
        return isLetterOrDigit(character) ||
               std::string_view("!#$%&'*+-.^_`|~").find(character) != std::string_view::npos;
    });
}

/// Whether it has no line break, and no other control character than a tab.
constexpr bool isHeaderText(std::string_view text) {
    return std::ranges::none_of(text, [](char character) {
        return (isAscii(character) && character < ' ' && character != '\t') || character == '\x7F';
    });
}

} // namespace heitml
