#include "services/formats/locale.hpp"

#include "builtins/time/calendar.hpp"
#include "services/formats/language_tags.hpp"
#include "support/concat.hpp"
#include "support/unicode.hpp"

#include <utf8proc.h>

#include <algorithm>

namespace heitml {
namespace {

enum LayoutItem : std::uint8_t { Positive, Negative, DecimalSign, GroupSign, LastGroup, OtherGroups, FirstCurrency };
/// In LocalePart::TimePatterns.
constexpr unsigned firstJoint = 4;
constexpr unsigned firstClock = 8;

/// Empty past the last one.
std::string_view itemAt(std::string_view list, std::size_t index, char end = localeItemEnd) {
    for (; index > 0 && !list.empty(); --index)
        list.remove_prefix(list.find(end) + 1);
    return list.substr(0, list.find(end));
}

std::size_t digitAt(std::string_view list, std::size_t index) {
    return static_cast<std::size_t>(itemAt(list, index)[0] - '0');
}

/// What follows the code in the list's item for that currency.
std::optional<std::string_view> findCurrency(std::string_view list, std::size_t firstItem, std::string_view code) {
    for (std::size_t index = 0; !list.empty(); ++index, list.remove_prefix(list.find(localeItemEnd) + 1))
        if (index >= firstItem && list.starts_with(code))
            return itemAt(list, 0).substr(code.size());
    return std::nullopt;
}

/// `textOf` gets a field's letter, and the rest of the pattern, from which it may take the field's width.
template <class TextOf>
std::string fillPattern(std::string_view pattern, TextOf textOf) {
    std::string result;
    for (std::size_t start = 0; (start = pattern.find(localeField)) != std::string_view::npos;) {
        result += pattern.substr(0, start);
        const char letter = pattern[start + 1];
        pattern.remove_prefix(start + 2);
        result += textOf(letter, pattern);
    }
    return result += pattern;
}

const LocaleRow* findLocale(std::string_view tag) {
    const auto tagOf = [](const LocaleRow& row) { return std::string_view(row.tag.data()); };
    const std::span<const LocaleRow> rows = localeRows();
    const auto found = std::ranges::lower_bound(rows, tag, {}, tagOf);
    return found != rows.end() && tagOf(*found) == tag ? &*found : nullptr;
}

int numberOfField(char letter, const std::tm& fields) {
    switch (letter) {
    case 'y':
        return fields.tm_year + firstYearOfC;
    case 'Y':
        return (fields.tm_year + firstYearOfC) % 100;
    case 'n':
        return fields.tm_mon + 1;
    case 'd':
        return fields.tm_mday;
    case 'H':
        return fields.tm_hour;
    case 'h':
        return (fields.tm_hour + 11) % 12 + 1;
    case 'K':
        return fields.tm_hour % 12;
    case 'm':
        return fields.tm_min;
    default:
        return fields.tm_sec;
    }
}

bool isAnyDigit(char32_t code) {
    return utf8proc_category(static_cast<utf8proc_int32_t>(code)) == UTF8PROC_CATEGORY_ND;
}

} // namespace

Locale::Locale(std::string_view tag) {
    for (; row_ == nullptr; tag = broaderTag(tag))
        row_ = findLocale(tag.empty() ? "en" : tag);
}

std::string_view Locale::part(LocalePart which) const {
    return localeTexts() + row_->parts[static_cast<std::size_t>(which)];
}

std::string Locale::ownDigits(std::string_view digits) const {
    const std::string_view own = part(LocalePart::Digits);
    if (own.starts_with('0'))
        return std::string(digits);
    std::string result;
    for (const char digit : digits)
        result += itemAt(own, static_cast<std::size_t>(digit - '0'));
    return result;
}

std::string Locale::layOut(std::string_view layout, std::string_view plain, std::string_view symbol) const {
    const bool isNegative = plain.starts_with('-');
    plain.remove_prefix(isNegative ? 1 : 0);
    const std::size_t wholeSize = std::min(plain.find('.'), plain.size());
    const bool isGrouped = wholeSize >= digitAt(part(LocalePart::Digits), 10);
    const std::size_t last = digitAt(layout, LastGroup);
    const std::size_t others = digitAt(layout, OtherGroups);
    std::string digits;
    for (std::size_t index = 0; index < wholeSize; ++index) {
        const std::size_t left = wholeSize - index;
        if (isGrouped && index > 0 && left >= last && (left - last) % others == 0)
            digits += itemAt(layout, GroupSign);
        digits += ownDigits(plain.substr(index, 1));
    }
    if (wholeSize < plain.size())
        digits += concat(itemAt(layout, DecimalSign), ownDigits(plain.substr(wholeSize + 1)));
    return fillPattern(itemAt(layout, isNegative ? Negative : Positive),
                       [&](char letter, std::string_view& /*rest*/) { return letter == '#' ? digits : symbol; });
}

std::string Locale::number(std::string_view plain) const {
    return layOut(part(LocalePart::NumberLayout), plain, {});
}

std::string Locale::money(std::string_view plain, std::string_view currency) const {
    const std::string_view all = part(LocalePart::Money);
    std::string_view record;
    for (std::size_t index = 0; !(record = itemAt(all, index, localeRecordEnd)).empty(); ++index)
        if (const auto symbol = findCurrency(record, FirstCurrency, currency))
            return layOut(record, plain, *symbol);
    return layOut(all, plain, currency);
}

int Locale::placesOf(std::string_view currency) {
    return findCurrency(currencyPlaceList(), 0, currency).value_or("2")[0] - '0';
}

bool Locale::hasDecimalComma() const {
    return itemAt(part(LocalePart::NumberLayout), DecimalSign) == ",";
}

std::string Locale::fillTime(unsigned pattern, const std::tm& fields) const {
    const auto name = [&](LocalePart names, int index) {
        return std::string(itemAt(part(names), static_cast<std::size_t>(index)));
    };
    return fillPattern(itemAt(part(LocalePart::TimePatterns), pattern), [&](char letter, std::string_view& rest) {
        if (letter == 'b' || letter == 'B')
            return name(letter == 'b' ? LocalePart::ShortMonths : LocalePart::Months, fields.tm_mon);
        if (letter == 'A')
            return name(LocalePart::Weekdays, fields.tm_wday);
        if (letter == 'p')
            return name(LocalePart::DayPeriods, fields.tm_hour / (name(LocalePart::DayPeriods, 2).empty() ? 12 : 1));
        const std::size_t width = letter == 'Y' ? 2 : digitAt(rest, 0);
        rest.remove_prefix(letter == 'Y' ? 0 : 1);
        const std::string digits = concat(numberOfField(letter, fields));
        return ownDigits(std::string(width - std::min(width, digits.size()), '0') + digits);
    });
}

std::string Locale::time(const std::tm& fields, std::optional<DateStyle> date, std::optional<ClockStyle> clock) const {
    const auto day = static_cast<unsigned>(date.value_or(DateStyle::Short));
    const unsigned hour = firstClock + static_cast<unsigned>(clock.value_or(ClockStyle::Minutes));
    if (!date || !clock)
        return fillTime(date ? day : hour, fields);
    return fillPattern(
        itemAt(part(LocalePart::TimePatterns), firstJoint + day),
        [&](char letter, std::string_view& /*rest*/) { return fillTime(letter == 'D' ? day : hour, fields); });
}

std::string withAsciiDigits(std::string_view text) {
    constexpr std::u32string_view signs = U"\u2212\u066B\u066C\u2019\u2E41";
    constexpr std::string_view plainSigns = "-.'''";
    constexpr std::u32string_view directionMarks = U"\u200E\u200F\u061C";
    std::string result;
    for (std::size_t offset = 0; offset < text.size();) {
        const Character character = decodeCharacter(text, offset);
        if (isAnyDigit(character.code)) {
            // Unicode has the digits of a script side by side, from zero.
            char32_t first = character.code;
            while (isAnyDigit(first - 1))
                --first;
            result += static_cast<char>('0' + (character.code - first) % 10);
        } else if (const std::size_t index = signs.find(character.code); index != std::u32string_view::npos) {
            result += plainSigns[index];
        } else if (directionMarks.find(character.code) == std::u32string_view::npos) {
            result += text.substr(offset, character.size);
        }
        offset += character.size;
    }
    return result;
}

} // namespace heitml
