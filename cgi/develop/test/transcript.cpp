#include "cgi/develop/test/transcript.hpp"

#include "support/concat.hpp"
#include "support/failure.hpp"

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
}

} // namespace heitml::develop::testing
