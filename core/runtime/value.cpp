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

void Value::destroy(std::uint64_t bits) noexcept {
    if (bits >= objectTag)
        reinterpret_cast<Object*>(counted(bits))->destroy();
    else
        reinterpret_cast<String*>(counted(bits))->destroy();
}

} // namespace heitml
