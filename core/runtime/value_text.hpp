// The text of a value, before any escaping.
#pragma once

#include "output/format.hpp"
#include "output/sink.hpp"
#include "runtime/value.hpp"

#include <cstddef>
#include <string>

namespace heitml {

/// By the format's options and letter. Fails when the letter does not suit the value.
void appendText(Sink& sink, const Value& value, const Format& format);

/// The form a value has inside an object, cut after about `limit` bytes. For messages and the debug page.
std::string describeValue(const Value& value, std::size_t limit);

} // namespace heitml
