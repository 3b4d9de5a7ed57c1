#include "services/formats/language_tags.hpp"

#include "support/ascii.hpp"

#include <algorithm>
#include <charconv>
#include <vector>

namespace heitml {
namespace {

std::string_view takeUntil(std::string_view& text, char end) {
    const std::string_view part = text.substr(0, text.find(end));
    text.remove_prefix(std::min(part.size() + 1, text.size()));
    return part;
}

struct LanguageWish {
    std::string range;
    double weight = 1;

    [[nodiscard]] bool covers(std::string_view tag) const {
        return tag == range || (tag.starts_with(range) && tag[range.size()] == '-');
    }
};

/// The strongest first.
std::vector<LanguageWish> wishesIn(std::string_view header) {
    constexpr std::size_t mostWishes = 64;
    std::vector<LanguageWish> wishes;
    while (!header.empty() && wishes.size() < mostWishes) {
        std::string_view entry = takeUntil(header, ',');
        LanguageWish wish{plainTag(trimSpace(takeUntil(entry, ';')))};
        entry = trimSpace(entry);
        if (startsWithIgnoringCase(entry, "q="))
            std::from_chars(entry.data() + 2, entry.data() + entry.size(), wish.weight);
        if (wish.weight >= 0 && (wish.range == "*" || isLanguageTag(wish.range)))
            wishes.push_back(std::move(wish));
    }
    std::ranges::stable_sort(wishes, std::greater(), &LanguageWish::weight);
    return wishes;
}

} // namespace

std::string plainTag(std::string_view tag) {
    std::string plain = lowerCase(tag);
    std::ranges::replace(plain, '_', '-');
    return plain;
}

bool isLanguageTag(std::string_view tag) {
    constexpr std::size_t longestTag = 64;
    if (tag.size() > longestTag || tag.ends_with('-'))
        return false;
    const std::string_view language = takeUntil(tag, '-');
    bool isRight = language.size() >= 2 && language.size() <= 3 && std::ranges::all_of(language, isLetter);
    while (isRight && !tag.empty()) {
        const std::string_view part = takeUntil(tag, '-');
        isRight = !part.empty() && part.size() <= 8 && std::ranges::all_of(part, isLetterOrDigit);
    }
    return isRight;
}

std::string spelledTag(std::string_view tag) {
    std::string spelled(takeUntil(tag, '-'));
    while (!tag.empty()) {
        std::string part(takeUntil(tag, '-'));
        if (part.size() == 4)
            part[0] = toUpper(part[0]);
        spelled += '-' + (part.size() == 2 ? upperCase(part) : part);
    }
    return spelled;
}

std::string_view broaderTag(std::string_view tag) {
    const std::size_t end = tag.rfind('-');
    return end == std::string_view::npos ? std::string_view() : tag.substr(0, end);
}

std::size_t chooseLanguage(std::string_view header, std::span<const std::string> offers) {
    const std::vector<LanguageWish> wishes = wishesIn(header);
    const auto findOffer = [&](auto suits) {
        return std::ranges::find_if(offers, [&](const std::string& offer) {
            const auto refuses = [&](const LanguageWish& wish) { return wish.weight == 0 && wish.covers(offer); };
            return suits(offer) && std::ranges::none_of(wishes, refuses);
        });
    };
    for (const LanguageWish& wish : wishes) {
        // For de-at: that itself, then its kinds, then de, and then the other kinds of de.
        for (std::string_view range = wish.range; wish.weight > 0 && !range.empty(); range = broaderTag(range)) {
            const LanguageWish broader{std::string(range)};
            auto found = findOffer([&](const std::string& offer) { return offer == range || range == "*"; });
            if (found == offers.end())
                found = findOffer([&](const std::string& offer) { return broader.covers(offer); });
            if (found != offers.end())
                return static_cast<std::size_t>(found - offers.begin());
        }
    }
    return 0;
}

} // namespace heitml
