// The words of a command: its options, its operands, and the error for wrong ones.
#pragma once

#include <optional>
#include <span>
#include <stdexcept>
#include <string_view>
#include <vector>

namespace heitml::cgi {

using Arguments = std::span<const std::string_view>;

/// Wrong usage, which ends the program with status 2.
class UsageError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

class Options {
public:
    explicit Options(Arguments arguments) : words_(arguments.begin(), arguments.end()) {}

    /// Removes `NAME VALUE` or `NAME=VALUE`, and gives the value. The last one wins.
    std::optional<std::string_view> take(std::string_view name);
    /// The same for an option that may be repeated.
    std::vector<std::string_view> takeAll(std::string_view name);
    /// Removes an option that has no value, and gives whether it was there.
    bool takeFlag(std::string_view name) { return std::erase(words_, name) > 0; }
    /// The words that are left, unchecked.
    [[nodiscard]] Arguments rest() const { return words_; }
    /// The words that are left. An option among them is a UsageError.
    [[nodiscard]] Arguments operands() const;

private:
    std::vector<std::string_view> words_;
};

/// Throws a UsageError that names `what` unless the text is a whole number in that range.
int parseNumber(std::string_view what, std::string_view text, int least, int most);

} // namespace heitml::cgi
