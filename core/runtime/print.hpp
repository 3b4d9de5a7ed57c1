// Values as text.
#pragma once

#include "output/format.hpp"
#include "output/sink.hpp"
#include "runtime/value.hpp"

#include <cstddef>
#include <string>

namespace heitml {

/// What `<? value format>` writes to that sink.
void printValue(Sink& sink, const Value& value, const Format& format);

/// The form a value has inside an object, cut after about `limit` bytes. For messages and the debug page.
std::string describeValue(const Value& value, std::size_t limit);

} // namespace heitml
