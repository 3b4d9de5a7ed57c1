// Recognises one of a few words as its letters arrive, in two bytes, so that a context needs no buffer for a name.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string_view>

namespace heitml {

/// Every call on one match must pass the same words.
class WordMatch {
public:
    using Words = std::span<const std::string_view>;

    void add(Words words, char character) {
        if (!isPossible())
            return;
        const std::string_view start = letters(words);
        for (; index_ < words.size(); ++index_) {
            const std::string_view word = words[index_];
            if (word.size() > length_ && word[length_] == character && word.starts_with(start)) {
                ++length_;
                return;
            }
        }
        index_ = impossible;
        length_ = 0;
    }

    /// Whether some word starts with the letters so far.
    [[nodiscard]] bool isPossible() const { return index_ != impossible; }
    /// Empty once no word is possible.
    [[nodiscard]] std::string_view letters(Words words) const {
        return isPossible() ? words[index_].substr(0, length_) : std::string_view();
    }
    /// Whether the letters so far are the whole of the first word that starts with them.
    [[nodiscard]] bool isWhole(Words words) const { return isPossible() && words[index_].size() == length_; }
    /// Of the word that the letters so far are; the number of words if they are none.
    [[nodiscard]] std::size_t indexIn(Words words) const {
        if (!isPossible() || length_ == 0)
            return words.size();
        return static_cast<std::size_t>(std::find(words.begin() + index_, words.end(), letters(words)) - words.begin());
    }

private:
    static constexpr std::uint8_t impossible = 0xFF;

    /// The first word that starts with the letters so far.
    std::uint8_t index_ = 0;
    std::uint8_t length_ = 0;
};

} // namespace heitml
