// Writes a value into a URL, wherever that stands: in an attribute, a list of images, a refresh or a style sheet.
#pragma once

#include "output/sink.hpp"

#include <string_view>

namespace heitml {

/// The context is the sink's, with whatever was half read ended.
void writeInUrl(Sink& sink, const Context& context, std::string_view text);

/// Whether a value that lands here is a piece of a path, and cannot start a query or a fragment.
inline bool isPathPiece(const Context& context, const Rules& rules) {
    return rules.encodesPathPieces && context.hasAuthoredPath;
}

} // namespace heitml
