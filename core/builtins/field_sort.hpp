// The work of TuFieldSort().
#pragma once

#include "runtime/builtin.hpp"

namespace heitml {

/// Takes `o, key, descending, byname, collate`.
Value sortFields(Call& call);

} // namespace heitml
