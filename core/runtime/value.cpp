#include "runtime/value.hpp"

#include "runtime/object.hpp"
#include "runtime/string.hpp"

namespace heitml {

std::string_view Value::typeName() const {
    if (isInteger())
        return "integer";
    if (isReal())
        return "real";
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
    } else {
        const auto& real = *static_cast<ExactReal*>(cell);
        real.heap->release(cell, sizeof(ExactReal) + real.size);
    }
}

} // namespace heitml
