#include "builtins/time/time_format.hpp"

#include "builtins/time/time_standards.hpp"
#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/failure.hpp"

#include <algorithm>
#include <ctime>

namespace heitml {
namespace {

/// The same as in the format of a printed value.
constexpr std::size_t widestConversion = 1'000'000;

std::string padded(std::string text, const Conversion& conversion) {
    const bool hasZeros = conversion.flags.ends_with('0');
    const std::size_t missing = conversion.width - std::min(conversion.width, text.size());
    return text.insert(hasZeros && !isDigit(text.front()) ? 1 : 0, missing, hasZeros ? '0' : ' ');
}

/// Writes out `%:z`, which the C library lacks, and `%s`, which it would work out in the process's zone.
std::string withZoneFilledIn(std::string_view format, std::int64_t wallTime, int offset) {
    std::string result;
    std::size_t done = 0;
    while (const std::optional<Conversion> found = findConversion(format, done)) {
        result += format.substr(done, found->start - done);
        if (found->letter == 's')
            result += padded(concat(wallTime - offset), *found);
        else if (found->hasColon)
            result += padded(offsetText(offset, ":"), *found);
        else
            result += format.substr(found->start, found->end - found->start);
        done = found->end;
    }
    return result.append(format.substr(done));
}

/// More bytes than the format can give.
std::size_t roomFor(std::string_view format) {
    std::size_t room = 16 * format.size() + 256;
    for (auto found = findConversion(format, 0); found; found = findConversion(format, found->end)) {
        if (found->width > widestConversion)
            fail(concat(quote(format.substr(found->start, found->end - found->start)), " is wider than the limit of ",
                        widestConversion));
        room += 2 * found->width; // The C library pads the sign and the digits of `%z` each.
    }
    return room;
}

bool showsTimeOfDay(std::string_view format) {
    for (auto found = findConversion(format, 0); found; found = findConversion(format, found->end))
        if (std::string_view("HIklRrTXc").find(found->letter) != std::string_view::npos)
            return true;
    return false;
}

/// The author's own text after the last conversion.
std::string_view tailOf(std::string_view format) {
    std::size_t end = 0;
    while (const std::optional<Conversion> found = findConversion(format, end))
        end = found->end;
    return format.substr(end);
}

} // namespace

std::optional<Conversion> findConversion(std::string_view format, std::size_t from) {
    Conversion found;
    found.start = format.find('%', from);
    if (found.start == std::string_view::npos)
        return std::nullopt;
    std::string_view rest = format.substr(found.start + 1);
    found.flags = rest.substr(0, rest.find_first_not_of("_-0^#"));
    rest.remove_prefix(found.flags.size());
    for (; !rest.empty() && isDigit(rest.front()); rest.remove_prefix(1))
        found.width = std::min(found.width * 10 + static_cast<std::size_t>(rest.front() - '0'), widestConversion + 1);
    found.hasColon = rest.starts_with(":z");
    // E and O ask for a locale's own era and digits, and English has none.
    if (found.hasColon || rest.starts_with('E') || rest.starts_with('O'))
        rest.remove_prefix(1);
    if (!rest.empty()) {
        found.letter = rest.front();
        rest.remove_prefix(1);
    }
    found.end = format.size() - rest.size();
    return found;
}

std::string formatWallTime(Budget& budget, std::string_view format, std::int64_t wallTime,
                           const ClockSetting& setting) {
    const std::size_t room = roomFor(format);
    budget.require(2 * room);
    budget.spend(room);
    std::tm fields = fieldsOf(wallTime);
    fields.tm_isdst = setting.isDaylightSaving ? 1 : 0;
    fields.tm_gmtoff = setting.offset;
    fields.tm_zone = setting.abbreviation.c_str();
    // The blank tells an empty result from one that does not fit.
    const std::string filled = withZoneFilledIn(format, wallTime, setting.offset).insert(0, " ");
    std::string text(room, '\0');
    text.resize(std::strftime(text.data(), room, filled.c_str(), &fields));
    if (text.empty())
        fail("the zone's abbreviation is too long");
    return text.erase(0, 1);
}

std::string_view utcLabelOf(std::string_view format) {
    std::string_view word = tailOf(format);
    word = {std::find_if_not(word.rbegin(), word.rend(), isLetter).base(), word.end()};
    return (word == "Z" || word == "GMT" || word == "UTC") && showsTimeOfDay(format) ? word : "";
}

} // namespace heitml
