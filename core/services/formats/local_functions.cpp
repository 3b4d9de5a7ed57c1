// Numbers, money and times as the request's language writes them.
#include "builtins/arguments.hpp"
#include "builtins/time/time_arguments.hpp"
#include "builtins/time/time_standards.hpp"
#include "runtime/decimals.hpp"
#include "runtime/members.hpp"
#include "services/formats/groups.hpp"
#include "services/formats/request_language.hpp"
#include "support/ascii.hpp"

#include <algorithm>
#include <cmath>

namespace heitml {
namespace {

/// Undefined for anything but a finite number, or the text of one.
Value decimalIn(Heap& heap, const Value& value) {
    if (value.isString())
        return parseDecimal(heap, value.asString().view());
    const bool isFinite = value.isNumber() && (!value.isReal() || std::isfinite(value.asReal()));
    return isFinite ? toDecimal(heap, value) : Value();
}

Value amountArgument(const Call& call) {
    Value number = decimalIn(call.heap, call[0]);
    if (number.isUndefined())
        call.reject(0, "a number");
    return number;
}

std::string plainDigits(const Call& call, const Value& decimal) {
    const Value text = nameFor(call.heap, decimal);
    constexpr std::size_t costOfADigit = 16;
    call.heap.budget.require(costOfADigit * text.asString().view().size());
    call.heap.budget.spend(costOfADigit * text.asString().view().size());
    return std::string(text.asString().view());
}

/// A real has no places of its own, so it shows no zeros at the end of its fraction.
Value showNumber(const Call& call, const Value& decimal, bool keepsZeros) {
    std::string digits = plainDigits(call, decimal);
    if (!keepsZeros && digits.find('.') != std::string::npos) {
        digits.erase(digits.find_last_not_of('0') + 1);
        digits.erase(digits.find_last_not_of('.') + 1);
    }
    return makeString(call.heap, requestLanguage(call).locale().number(digits));
}

Value localNumber(Call& call) {
    constexpr int mostPlaces = 100;
    constexpr int placesOfAReal = 3;
    if (call.has(1) && (call.integer(1) < 0 || call.integer(1) > mostPlaces))
        call.reject(1, "from 0 to 100");
    if (call[0].isNull())
        return Value::null();
    const Value number = amountArgument(call);
    if (call.has(1))
        return showNumber(call, roundDecimal(number, call.integer(1)), true);
    return call[0].isReal() ? showNumber(call, roundDecimal(number, placesOfAReal), false)
                            : showNumber(call, number, true);
}

Value localMoney(Call& call) {
    if (call.text(1).size() != 3 || !std::ranges::all_of(call.text(1), isLetter))
        call.reject(1, R"(a currency's code of three letters, such as "EUR")");
    if (call[0].isNull())
        return Value::null();
    const std::string currency = upperCase(call.text(1));
    const std::string digits = plainDigits(call, roundDecimal(amountArgument(call), Locale::placesOf(currency)));
    return makeString(call.heap, requestLanguage(call).locale().money(digits, currency));
}

struct ShownTime {
    std::tm fields;
    bool hasDate;
    bool hasClock;
};

/// A text without an offset is shown as it stands. Nothing for one that is no time, or lies outside the years 1 to
/// 9999.
std::optional<ShownTime> timeToShow(const Call& call, const TimeZone& zone) {
    ShownTime time{{}, true, true};
    if (call[0].isString()) {
        const std::string_view text = trimSpace(scannedArgument(call, 0));
        constexpr std::size_t sizeOfADate = 10;
        time.hasDate = text.find(':') != 2;
        time.hasClock = !time.hasDate || text.size() > sizeOfADate;
        const auto written = parseStandardTime(time.hasDate ? std::string(text) : concat("2000-01-01T", text));
        // Without its day, a time cannot be moved to another zone.
        if (!written || (written->offset && !time.hasDate))
            return std::nullopt;
        time.fields =
            written->offset ? zone.fieldsAt(written->wallTime - *written->offset) : fieldsOf(written->wallTime);
    } else {
        time.fields = zone.fieldsAt(secondsArgument(call, 0));
    }
    const int year = time.fields.tm_year + firstYearOfC;
    return year >= 1 && year <= 9999 ? std::optional(time) : std::nullopt;
}

Value localDate(Call& call) {
    constexpr auto styles = std::to_array<std::string_view>({"short", "medium", "long", "full", "none"});
    const auto styleAt = [&](std::size_t index, std::string_view usual) {
        return std::ranges::find(styles, call.has(index) ? call.text(index) : usual) - styles.begin();
    };
    constexpr std::ptrdiff_t none = 4;
    const std::ptrdiff_t date = styleAt(1, "medium");
    const std::ptrdiff_t clock = styleAt(2, "short");
    if (date > none)
        call.reject(1, R"("short", "medium", "long", "full" or "none")");
    if (clock > 1 && clock != none)
        call.reject(2, R"("short", "medium" or "none")");
    if (call[0].isNull())
        return Value::null();
    const auto time = call[0].isString() || call[0].isNumber() ? timeToShow(call, zoneArgument(call, 3)) : std::nullopt;
    if (!time)
        call.reject(
            0,
            R"(a time in seconds, or a text like "2026-03-01", "2026-03-01 14:30" or "14:30", in the years 1 to 9999)");
    const bool showsDate = time->hasDate && date != none;
    const bool showsClock = time->hasClock && clock != none;
    if (!showsDate && !showsClock)
        call.fail(R"(with "none", nothing is left to show of this value)");
    return makeString(call.heap,
                      requestLanguage(call).locale().time(
                          time->fields, showsDate ? std::optional(static_cast<DateStyle>(date)) : std::nullopt,
                          showsClock ? std::optional(static_cast<ClockStyle>(clock)) : std::nullopt));
}

/// A site that names no language keeps the notation of programs, which readers of all languages know.
bool libraryShowsLocally(const Call& call) {
    return call.heap.rules.libraryFollowsLanguage &&
           (requestLanguage(call).chosen || requestLanguage(call).name() != "en");
}

/// The library's way: no digit is lost, and what is no number stays as it is.
Value shownNumber(Call& call) {
    const Value number = libraryShowsLocally(call) ? decimalIn(call.heap, call[0]) : Value();
    return number.isUndefined() ? call[0] : showNumber(call, number, !call[0].isReal());
}

Value shownTime(Call& call) {
    const auto time =
        libraryShowsLocally(call) && call[0].isString() ? timeToShow(call, localZone(call)) : std::nullopt;
    if (!time)
        return call[0];
    const ClockStyle clock = time->fields.tm_sec == 0 ? ClockStyle::Minutes : ClockStyle::Seconds;
    return makeString(call.heap, requestLanguage(call).locale().time(
                                     time->fields, time->hasDate ? std::optional(DateStyle::Medium) : std::nullopt,
                                     time->hasClock ? std::optional(clock) : std::nullopt));
}

constexpr auto localTable = std::to_array<Builtin>({
    {"localnumber", "x, digits?", localNumber},
    {"localmoney", "x, currency", localMoney},
    {"localdate", "x, style?, time?, zone?", localDate},
    {"_shownnumber", "value", shownNumber},
    {"_showntime", "value", shownTime},
    {"_decimalsign", "",
     [](Call& call) { return makeString(call.heap, requestLanguage(call).locale().hasDecimalComma() ? "," : "."); }},
    {"_asciidigits", "text",
     [](Call& call) { return makeString(call.heap, withAsciiDigits(scannedArgument(call, 0))); }},
});

} // namespace

BuiltinTable localFunctions() {
    return localTable;
}

} // namespace heitml
