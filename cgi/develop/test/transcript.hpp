// What the pages and jobs of one test have mailed, logged and refused, whichever visitor made them run.
#pragma once

#include "heitml/error.hpp"
#include "heitml/response.hpp"

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace heitml::develop::testing {

class Transcript {
public:
    /// Fails when the response is that of a page that failed. `what` names the request in that error.
    void add(const Response& response, std::string_view what);
    /// The test has expected this number. That accounts for the latest answer which had it as its status.
    void noteExpected(int status);
    /// The first answer with a status of 400 or more that is not accounted for.
    [[nodiscard]] std::optional<Error> unexpectedStatus() const;
    /// An array, the oldest first.
    [[nodiscard]] std::string mailAsJson() const { return "[" + mail_ + "]"; }

    std::string log;

private:
    struct Refusal {
        int status = 0;
        std::string request;
    };

    std::string mail_;
    std::vector<Refusal> refusals_;
};

} // namespace heitml::develop::testing
