// How a language writes numbers, money and times. The calendar is always the Gregorian one.
#pragma once

#include "services/formats/locale_table.hpp"

#include <cstdint>
#include <ctime>
#include <optional>
#include <string>
#include <string_view>

namespace heitml {

enum class DateStyle : std::uint8_t { Short, Medium, Long, Full };
enum class ClockStyle : std::uint8_t { Minutes, Seconds };

class Locale {
public:
    /// Of that plain tag, or else of the next broader one that CLDR has, or else English.
    explicit Locale(std::string_view tag);

    /// These two take a number as a program writes it, such as `-1234.50`, and keep its places.
    [[nodiscard]] std::string number(std::string_view plain) const;
    /// `currency` is three capitals.
    [[nodiscard]] std::string money(std::string_view plain, std::string_view currency) const;
    /// At least one of the styles is given.
    [[nodiscard]] std::string time(const std::tm& fields, std::optional<DateStyle> date,
                                   std::optional<ClockStyle> clock) const;
    [[nodiscard]] bool hasDecimalComma() const;

    static int placesOf(std::string_view currency);

private:
    [[nodiscard]] std::string_view part(LocalePart which) const;
    [[nodiscard]] std::string ownDigits(std::string_view digits) const;
    [[nodiscard]] std::string layOut(std::string_view layout, std::string_view plain, std::string_view symbol) const;
    [[nodiscard]] std::string fillTime(unsigned pattern, const std::tm& fields) const;

    const LocaleRow* row_ = nullptr;
};

/// With the digits and signs of any language as ASCII has them, and without marks for the direction of writing. What
/// can only stand between groups becomes an apostrophe.
std::string withAsciiDigits(std::string_view text);

} // namespace heitml
