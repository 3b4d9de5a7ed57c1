// The work of TuFieldSort() and sorted().
#pragma once

#include "runtime/builtin.hpp"

namespace heitml {

/// Takes `o, key, descending, byname, collate`.
Value sortFields(Call& call);
/// Takes `o, key, descending, collate`.
Value sortedCopy(Call& call);

/// For a call that starts with `o, key?`: the value at that index of `o`, or that value's field `key`.
Value keyedValue(const Call& call, std::uint32_t index);

} // namespace heitml
