// Turns what the script asks for into a revision of one file, after proving on a draft that the page still compiles
// and says what was meant.
#pragma once

#include "cgi/develop/common/json.hpp"
#include "cgi/develop/editor/arguments.hpp"
#include "cgi/develop/editor/source_files.hpp"
#include "cgi/develop/editor/visit.hpp"

#include <cstddef>
#include <optional>
#include <string>

namespace heitml::develop::editor {

struct Change {
    Revision revision;
    /// Where the changed item starts in the new text, unless it is gone.
    std::optional<std::size_t> focus;
    /// Of the new text.
    std::string version;
};

/// From the `values` of an order.
Settings settingsFrom(const Given& values);

/// The order has an `action` and a `node`: `parameters` with `values`; `source` with `text`; `delete`; `up`; `down`;
/// `move` with `target` and `side`; or `insert` with `side`, `tag`, `values` and perhaps `content`.
Change prepareChange(const Visit& visit, const Given& order);

} // namespace heitml::develop::editor
