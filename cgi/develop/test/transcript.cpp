#include "cgi/develop/test/transcript.hpp"

#include "support/concat.hpp"
#include "support/failure.hpp"

#include <algorithm>
#include <iterator>

namespace heitml::develop::testing {

void Transcript::add(const Response& response, std::string_view what) {
    for (const Response::Step& step : response.trace)
        if (step.kind == "mail")
            mail_ += concat(mail_.empty() ? "" : ",", step.text);
    for (const std::string& line : response.log)
        log += line + "\n";
    if (response.error && response.status >= 500) {
        log += response.error->describe();
        fail(concat(what, " failed: ", response.error->message));
    }
    if (response.status >= 400)
        refusals_.push_back({response.status, std::string(what)});
}

void Transcript::noteExpected(int status) {
    const auto latest = std::find_if(refusals_.rbegin(), refusals_.rend(),
                                     [&](const Refusal& refusal) { return refusal.status == status; });
    if (latest != refusals_.rend())
        refusals_.erase(std::next(latest).base());
}

std::optional<Error> Transcript::unexpectedStatus() const {
    if (refusals_.empty())
        return std::nullopt;
    const auto& [status, what] = refusals_.front();
    return Error{concat(what, " was answered with status ", status, ", which the test does not expect"),
                 {},
                 concat("if that is meant, add <expect lastpage().status ", status, "> after it"),
                 {},
                 {}};
}

} // namespace heitml::develop::testing
