// The library can have a page run once more. The first run is then undone as a failed one is, however it ends, and all
// that the second knows of it is a note. A stored dbform learns its present constraints in this way.
#pragma once

#include "services/services.hpp"

#include <optional>
#include <string>

namespace heitml {

struct Rerun final : RequestPart {
    explicit Rerun(Services& /*services*/) {}

    /// In a first run: the note for the second, if one is wanted.
    std::optional<std::string> noteForNext;
    /// In a second run: the note that it was given.
    std::optional<std::string> givenNote;
};

} // namespace heitml
