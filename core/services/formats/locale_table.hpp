// CLDR's formats, as scripts/locales/write_table.cpp takes them from ICU during the build. The table holds offsets and
// no pointers, so the loader never touches it, and a page that formats nothing pays nothing.
#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace heitml {

/// A text is a list of items, or a list of records of items. No text of CLDR's has these characters.
inline constexpr char localeItemEnd = '\x1f';
inline constexpr char localeRecordEnd = '\x1e';
/// In a pattern, it comes before the letter of a field.
inline constexpr char localeField = '\x1d';

/// A number's layout is a record of: the patterns for a positive and for a negative number, the decimal sign, the sign
/// between groups, the size of the last group, and the size of the others. Its fields are `#`, the digits, and `$`.
enum class LocalePart : std::uint8_t {
    /// From 0 to 9, and then the least number of digits that is grouped.
    Digits,
    NumberLayout,
    /// Records: a layout, and then the currencies that have it, each as its code followed by its symbol. The first
    /// layout is also for all other currencies, whose symbol is their code.
    Money,
    /// Those for a short, medium, long and full date; for joining each of them (`D`) to a time (`T`); and for a short
    /// and a medium time. The other fields are `y`ear, `n`umber of the month, `d`ay, `m`inute, `s`econd, the hours `H`
    /// (0-23), `h` (1-12) and `K` (0-11), each followed by its least width; `Y`, a year in two digits; and for the
    /// four lists of names below, `b`, `B`, `A` and `p`.
    TimePatterns,
    ShortMonths,
    Months,
    /// From Sunday.
    Weekdays,
    /// For the halves of the day, or for each hour.
    DayPeriods,
    Count,
};

struct LocaleRow {
    /// In lower case, and filled with NULs. The rows are sorted by it.
    std::array<char, 16> tag;
    /// By LocalePart: where its text starts in localeTexts(). It ends at a NUL.
    std::array<std::uint32_t, static_cast<unsigned>(LocalePart::Count)> parts;
};

std::span<const LocaleRow> localeRows();
const char* localeTexts();
/// Items of a currency's code and a digit, for those that do not have two places.
const char* currencyPlaceList();

} // namespace heitml
