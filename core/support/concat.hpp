// Builds a message from strings and integers. Streams would add start-up cost, and {fmt} compile time, to every file.
#pragma once

#include <array>
#include <charconv>
#include <concepts>
#include <initializer_list>
#include <string>
#include <string_view>

namespace heitml {

class TextPart {
public:
    TextPart(std::string_view text) : text_(text) {}
    TextPart(const std::string& text) : text_(text) {}
    TextPart(const char* text) : text_(text) {}
    TextPart(char character) : digits_{character}, text_(digits_.data(), 1) {}
    template <std::integral Integer>
    TextPart(Integer number) {
        text_ = {digits_.data(), std::to_chars(digits_.data(), digits_.data() + digits_.size(), number).ptr};
    }
    TextPart(const TextPart&) = delete;
    TextPart& operator=(const TextPart&) = delete;

    [[nodiscard]] std::string_view text() const { return text_; }

private:
    std::array<char, 24> digits_{};
    std::string_view text_;
};

std::string joinParts(std::initializer_list<TextPart> parts);

template <class... Parts>
std::string concat(const Parts&... parts) {
    return joinParts({TextPart(parts)...});
}

/// Text for a message: in single quotes, cut when long, and on one line, so that data cannot forge a log entry.
std::string quote(std::string_view text);

} // namespace heitml
