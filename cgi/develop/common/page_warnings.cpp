#include "cgi/develop/common/page_warnings.hpp"

#include "heitml/engine.hpp"
#include "lint/checks.hpp"
#include "support/concat.hpp"

namespace heitml::develop {

std::vector<Error> warningsOfPage(const Request& request, const Config& config) {
    if (request.refusal)
        return {};
    Request page;
    page.page = request.page;
    page.documentRoot = request.documentRoot;
    page.source = request.source;
    std::vector<Error> warnings = Engine().check(page, config);
    const std::string strayByte = concat('[', idOf(Check::StrayByte), ']');
    std::erase_if(warnings,
                  [&](const Error& finding) { return !finding.isWarning || finding.message.ends_with(strayByte); });
    return warnings;
}

} // namespace heitml::develop
