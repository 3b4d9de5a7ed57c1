// The functions that take digits out of an integer like SrvDate or SrvTime.
#include "builtins/arguments.hpp"
#include "builtins/groups.hpp"
#include "builtins/request_time.hpp"
#include "runtime/machine.hpp"
#include "support/concat.hpp"

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

namespace heitml {
namespace {

struct DigitLayout {
    std::string_view description;
    std::int32_t (*now)(Host&);
    /// Zeros pass, since tables hold them for what is not known.
    bool (*isPossible)(std::int32_t);
};

constexpr DigitLayout dateDigits{"date like SrvDate (YYYYMMDD)", requestDate, [](std::int32_t date) {
                                     return date / 10000 <= 9999 && date / 100 % 100 <= 12 && date % 100 <= 31;
                                 }};
constexpr DigitLayout timeDigits{"time like SrvTime (HHMMSSmmm)", requestTime, [](std::int32_t time) {
                                     return time / 10000000 <= 99 && time / 100000 % 100 <= 59 &&
                                            time / 1000 % 100 <= 60;
                                 }};

/// Unix seconds since 2001 have too many digits for either layout, so that slip is always noticed.
std::int32_t digitsArgument(const Call& call, const DigitLayout& layout) {
    const auto number = static_cast<std::int32_t>(countArgument(call, 0));
    if (layout.isPossible(number))
        return number;
    const std::string message = concat(call.integer64(0), " is no ", layout.description);
    constexpr std::string_view cure = "for Unix seconds, use formattime or localtime";
    if (call.rules().impossibleDatesFail)
        call.fail(message, std::string(cure));
    call.machine.host.warn(concat(call.builtin().name, ": ", message, "; ", cure));
    return number;
}

/// The digits `number / divisor % modulus`.
template <const DigitLayout& layout, int divisor, int modulus, bool isText>
Value digitsOf(Call& call) {
    const std::int32_t number = call.has(0) ? digitsArgument(call, layout) : layout.now(call.machine.host);
    const std::int32_t part = number / divisor % modulus;
    return isText ? makeString(call.heap, concat(part < 10 ? "0" : "", part)) : Value::integer(part);
}

constexpr auto datePartTable = std::to_array<Builtin>({
    {"year", "date?", digitsOf<dateDigits, 10000, 1000000, false>},
    {"year$", "date?", digitsOf<dateDigits, 10000, 1000000, true>},
    {"year2", "date?", digitsOf<dateDigits, 10000, 100, false>},
    {"year2$", "date?", digitsOf<dateDigits, 10000, 100, true>},
    {"month", "date?", digitsOf<dateDigits, 100, 100, false>},
    {"month$", "date?", digitsOf<dateDigits, 100, 100, true>},
    {"day", "date?", digitsOf<dateDigits, 1, 100, false>},
    {"day$", "date?", digitsOf<dateDigits, 1, 100, true>},
    {"hour", "time?", digitsOf<timeDigits, 10000000, 1000, false>},
    {"hour$", "time?", digitsOf<timeDigits, 10000000, 1000, true>},
    {"minute", "time?", digitsOf<timeDigits, 100000, 100, false>},
    {"minute$", "time?", digitsOf<timeDigits, 100000, 100, true>},
    {"sec", "time?", digitsOf<timeDigits, 1000, 100, false>},
    {"sec$", "time?", digitsOf<timeDigits, 1000, 100, true>},
});

} // namespace

BuiltinTable datePartFunctions() {
    return datePartTable;
}

} // namespace heitml
