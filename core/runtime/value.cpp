#include "runtime/value.hpp"

#include "runtime/object.hpp"
#include "runtime/string.hpp"
#include "support/numbers.hpp"

namespace heitml {

double DecimalCell::nearestReal() const {
    if (size > 0)
        return nearestRealOf(text());
    const std::optional<double> quick = number.toRealQuickly();
    return quick ? *quick : nearestRealOf(NumberText(number).view());
}

std::string_view Value::typeName() const {
    if (isInteger())
        return "integer";
    if (isReal())
        return "real";
    if (isDecimal())
        return "decimal";
    if (isString())
        return "string";
    if (isObject())
        return "object";
    return isBoolean() ? "boolean" : "unknown";
}

[[gnu::noinline]] void Value::destroy(std::uint64_t bits) noexcept {
    Counted* const cell = counted(bits);
    if (bits >= objectTag) {
        static_cast<Object*>(cell)->destroy();
    } else if (bits >= stringTag) {
        static_cast<String*>(cell)->destroy();
    } else if (bits >= wideIntegerTag) {
        static_cast<WideInteger*>(cell)->heap->release(cell, sizeof(WideInteger));
    } else if (bits >= exactRealTag) {
        const auto& real = *static_cast<ExactReal*>(cell);
        real.heap->release(cell, sizeof(ExactReal) + real.size);
    } else {
        const auto& decimal = *static_cast<DecimalCell*>(cell);
        decimal.heap->release(cell, sizeof(DecimalCell) + decimal.size);
    }
}

} // namespace heitml
