// The operators `.` and `[ ]` in full, behind the interpreter's fast paths.
#pragma once

#include "runtime/bytecode.hpp"
#include "runtime/heap.hpp"
#include "runtime/value.hpp"

namespace heitml {

/// The `find` functions give undefined where the `get` functions fail. Those that take a site teach it the field's
/// place.
Value findField(const Value& holder, FieldSite& site);
Value getField(const Value& holder, FieldSite& site);
void setField(const Value& holder, FieldSite& site, const Value& value);

Value findIndex(Heap& heap, const Value& holder, const Value& key);
/// The same for a page that asks whether it is there, which may get a warning.
Value findIndexSoftly(Heap& heap, const Value& holder, const Value& key);
Value getIndex(Heap& heap, const Value& holder, const Value& key);
void setIndex(const Value& holder, const Value& key, const Value& value);

} // namespace heitml
