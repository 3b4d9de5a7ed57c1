// Character tests that ignore the locale, as every syntax we read does.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>

namespace heitml {

constexpr bool isDigit(char character) {
    return character >= '0' && character <= '9';
}

constexpr char toLower(char character) {
    return character >= 'A' && character <= 'Z' ? static_cast<char>(character + ('a' - 'A')) : character;
}

constexpr char toUpper(char character) {
    return character >= 'a' && character <= 'z' ? static_cast<char>(character - ('a' - 'A')) : character;
}

constexpr bool isLetter(char character) {
    return toLower(character) >= 'a' && toLower(character) <= 'z';
}

constexpr bool isLetterOrDigit(char character) {
    return isLetter(character) || isDigit(character);
}

constexpr bool isAscii(char character) {
    return static_cast<unsigned char>(character) < 0x80;
}

constexpr bool isLineBreak(char character) {
    return character == '\n' || character == '\r';
}

/// White space as HTML defines it.
constexpr bool isSpace(char character) {
    return character == ' ' || character == '\t' || character == '\f' || isLineBreak(character);
}

constexpr bool equalsIgnoringCase(std::string_view left, std::string_view right) {
    return std::equal(left.begin(), left.end(), right.begin(), right.end(),
                      [](char first, char second) { return toLower(first) == toLower(second); });
}

constexpr bool startsWithIgnoringCase(std::string_view text, std::string_view start) {
    return equalsIgnoringCase(text.substr(0, start.size()), start);
}

constexpr bool endsWithIgnoringCase(std::string_view text, std::string_view end) {
    return text.size() >= end.size() && equalsIgnoringCase(text.substr(text.size() - end.size()), end);
}

constexpr std::string_view trimSpace(std::string_view text) {
    while (!text.empty() && isSpace(text.front()))
        text.remove_prefix(1);
    while (!text.empty() && isSpace(text.back()))
        text.remove_suffix(1);
    return text;
}

/// Removes the first line from the text, and gives it without its LF, CRLF or CR.
constexpr std::string_view takeLine(std::string_view& text) {
    const std::string_view line = text.substr(0, text.find_first_of("\r\n"));
    text.remove_prefix(line.size());
    text.remove_prefix(text.starts_with("\r\n") ? 2 : std::min<std::size_t>(text.size(), 1));
    return line;
}

inline std::string lowerCase(std::string_view text) {
    std::string result(text);
    for (char& character : result)
        character = toLower(character);
    return result;
}

inline std::string upperCase(std::string_view text) {
    std::string result(text);
    for (char& character : result)
        character = toUpper(character);
    return result;
}

} // namespace heitml
