// The options of a command.
#pragma once

#include "cgi/commands/commands.hpp"

#include <optional>
#include <vector>

namespace heitml::cgi {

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
