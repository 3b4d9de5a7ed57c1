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

/// Here an integer is always a position.
Value findIndex(Heap& heap, const Value& holder, const Value& key);
Value getIndex(Heap& heap, const Value& holder, const Value& key);
void setIndex(const Value& holder, const Value& key, const Value& value);

/// What a value that is no object is called as a field's name: its text.
Value nameFor(Heap& heap, const Value& key);

/// The same three, for `[ ]` in that function's code, by whose rules a number may name a dictionary's entry.
Value findEntry(const Function& code, Heap& heap, const Value& holder, const Value& key);
Value getEntry(const Function& code, Heap& heap, const Value& holder, const Value& key);
void setEntry(const Function& code, const Value& holder, const Value& key, const Value& value);

} // namespace heitml
