// The two escapers that nearly every printed value goes through. Neither changes the sink's context.
#pragma once

#include "output/sink.hpp"

#include <string_view>

namespace heitml {

/// Escapes `& < >`.
void escapeText(Sink& sink, std::string_view text);
/// Escapes `& < > " '`.
void escapeAttribute(Sink& sink, std::string_view text);

} // namespace heitml
