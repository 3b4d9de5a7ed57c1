// Tags that do not do what they seem to: those that go to the browser, and those whose only result is thrown away.
#pragma once

#include "lint/report.hpp"
#include "syntax/parse.hpp"

#include <span>
#include <string_view>

namespace heitml {

/// A start tag that the parser took for text.
struct HtmlTag {
    std::string_view name;
    Position position;
    /// The class around it, if any.
    const Scope* scope;
};

void findTagsSentAsHtml(Report& report, std::span<const HtmlTag> tags, const ParseOptions& options);
/// Warns of each tag whose definition does nothing but return a value.
void findUnusedResults(Report& report, const ParseOptions& options);

} // namespace heitml
