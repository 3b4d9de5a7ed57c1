#include "cgi/command_line.hpp"

#include "support/concat.hpp"

#include <charconv>

namespace heitml::cgi {

std::optional<std::string_view> Options::take(std::string_view name) {
    const std::vector<std::string_view> values = takeAll(name);
    return values.empty() ? std::nullopt : std::optional(values.back());
}

std::vector<std::string_view> Options::takeAll(std::string_view name) {
    std::vector<std::string_view> values;
    for (auto word = words_.begin(); word != words_.end();) {
        if (*word == name) {
            if (word + 1 == words_.end())
                throw UsageError(concat(name, " needs a value"));
            values.push_back(word[1]);
            word = words_.erase(word, word + 2);
        } else if (word->starts_with(concat(name, '='))) {
            values.push_back(word->substr(name.size() + 1));
            word = words_.erase(word);
        } else {
            ++word;
        }
    }
    return values;
}

Arguments Options::operands() const {
    for (const std::string_view word : words_)
        if (word.starts_with('-'))
            throw UsageError(concat("unknown option ", quote(word)));
    return words_;
}

int parseNumber(std::string_view what, std::string_view text, int least, int most) {
    int number = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
    if (error != std::errc() || end != text.end() || number < least || number > most)
        throw UsageError(concat(what, " must be a number from ", least, " to ", most, ", not ", quote(text)));
    return number;
}

} // namespace heitml::cgi
