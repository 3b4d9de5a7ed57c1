// What the pages and jobs of one test have mailed and logged, whichever visitor made them run.
#pragma once

#include "heitml/response.hpp"

#include <string>
#include <string_view>

namespace heitml::develop::testing {

class Transcript {
public:
    /// Fails when the response is that of a page that failed. `what` names the request in that error.
    void add(const Response& response, std::string_view what);
    /// An array, the oldest first.
    [[nodiscard]] std::string mailAsJson() const { return "[" + mail_ + "]"; }

    std::string log;

private:
    std::string mail_;
};

} // namespace heitml::develop::testing
