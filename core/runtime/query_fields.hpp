// An object as the fields of a query, named so that `ff` reads the same lists and objects back.
#pragma once

#include "runtime/object.hpp"
#include "runtime/value.hpp"
#include "support/rules.hpp"

#include <functional>
#include <string_view>

namespace heitml {

using QueryFieldTaker = std::function<void(std::string_view name, const Value& value)>;

/// Calls `take` for each plain value inside the object, which stands in a query under that name. An empty object has
/// none. Fails on what no name can stand for.
void forEachQueryField(std::string_view name, const Object& object, const Rules& rules, const QueryFieldTaker& take);

} // namespace heitml
