// The object that `<catch e>` gives shows an error's message, file and line. What else `error(e)` needs to throw it
// again is kept here, by that place, so that the object stays as small as pages know it.
#pragma once

#include "runtime/object.hpp"
#include "runtime/parts.hpp"
#include "support/failure.hpp"

#include <map>
#include <optional>
#include <string>
#include <utility>

namespace heitml {

class CaughtErrors final : public Part {
public:
    /// Gives the object for the page.
    Value keep(Heap& heap, Failure failure);
    /// Nothing unless the object has a message, and the place of an error that this request has caught.
    [[nodiscard]] std::optional<Failure> find(const Object& caught) const;

private:
    /// The latest of each file and line.
    std::map<std::pair<std::string, int>, Failure> byPlace_;
};

} // namespace heitml
