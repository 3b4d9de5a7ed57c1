#include "engine/debug_panel.hpp"

#include "services/web/visitor.hpp"
#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/web/http.hpp"
#include "support/web/notices.hpp"

#include <algorithm>

namespace heitml {
namespace {

/// In a shadow tree, neither side's styles reach the other, the page's scripts find nothing, and ours need none.
constexpr std::string_view panelStart = R"(
<heitml-debug style="all: initial; position: fixed; right: 0; bottom: 0; z-index: 2147483647"><template shadowrootmode="open"><style>
details { font: 14px/1.5 system-ui, sans-serif; color-scheme: light dark; color: CanvasText; background: Canvas;
          border: 2px solid #d90; border-radius: .4rem; margin: .5rem; max-width: min(68rem, 92vw); max-height: 90vh;
          overflow: auto }
summary { padding: .3rem .75rem; background: #d904; font-weight: 600; cursor: pointer }
details > p { margin: .5rem .75rem; overflow-wrap: anywhere }
</style><details open>)";

void addHeaders(Response& response, std::span<const std::string> warnings) {
    // Web servers have little room for headers.
    constexpr std::size_t mostHeaders = 5;
    constexpr std::size_t longestHeader = 500;
    for (const std::string& warning : warnings.first(std::min(warnings.size(), mostHeaders))) {
        std::string text = warning.substr(0, longestHeader);
        std::ranges::replace_if(
            text, [](char character) { return !isAscii(character) || character < ' ' || character == '\x7F'; }, '?');
        response.headers.emplace_back("Heitml-Warning", std::move(text));
    }
}

/// A script that asked for a piece of a page would put the panel wherever that piece goes.
bool isForScript(const Request& request) {
    const std::string_view use = findVariable(request, "HTTP_SEC_FETCH_DEST").value_or("document");
    return (use != "document" && !use.ends_with("frame")) || findVariable(request, "HTTP_HX_REQUEST") ||
           findVariable(request, "HTTP_X_REQUESTED_WITH");
}

bool isShownAsPage(const Response& response) {
    return std::ranges::none_of(response.headers, [](const auto& header) {
        const std::string name = lowerCase(header.first);
        return name == "location" || name == "content-disposition" || name == "content-encoding" ||
               (name == "content-type" && mediaTypeIn(header.second) != "text/html");
    });
}

std::string panelOf(const Findings& findings) {
    const std::size_t count = findings.warnings.size();
    std::string html = concat(panelStart, "<summary>heitml: ",
                              findings.report.empty() ? concat(count, count == 1 ? " warning" : " warnings")
                                                      : "the page failed, and visitors see what is behind this panel",
                              "</summary>\n");
    for (const std::string& warning : findings.warnings)
        html += concat("<p>", escapedForNotice(warning), "</p>\n");
    if (!findings.report.empty())
        html += concat("<article>", findings.report, "</article>");
    return html + "</details></template></heitml-debug>\n";
}

} // namespace

void showInBrowser(Response& response, const Request& request, const Findings& findings) {
    if (findings.warnings.empty() && findings.report.empty())
        return;
    const bool isLeftToEditor = request.inspection != nullptr && findings.report.empty(); // Its tool bar has warnings.
    if (!isLeftToEditor && findings.endsInMarkup && isShownAsPage(response) && !isForScript(request))
        response.body = Body(concat(response.body.view(), panelOf(findings)));
    addHeaders(response, findings.warnings);
}

} // namespace heitml
