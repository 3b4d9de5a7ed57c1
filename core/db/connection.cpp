#include "db/connection.hpp"

#include "support/numbers.hpp"
#include "support/unicode.hpp"

namespace heitml::db {

Budget cleanupBudget() {
    return {2, std::size_t{1} << 20U};
}

void failWaiting(const Budget& budget, std::string_view what) {
    try {
        budget.failTime();
    } catch (Failure& failure) {
        failure.error.message += concat(" while it waited for ", what);
        throw;
    }
}

bool isText(std::string_view bytes) {
    return bytes.find('\0') == std::string_view::npos && isValidUtf8(bytes);
}

std::optional<std::int64_t> wholeNumberOf(const Value& value) {
    if (value.isInteger())
        return value.asInteger();
    if (value.isBoolean())
        return value.asBoolean() ? 1 : 0;
    if (value.isReal() && isWideInteger(value.asReal()))
        return static_cast<std::int64_t>(value.asReal());
    return std::nullopt;
}

} // namespace heitml::db
