#include "engine/debug_page.hpp"

#include "engine/loader.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/unicode.hpp"
#include "support/web/http.hpp"
#include "support/web/notices.hpp"
#include "syntax/lexer.hpp"

#include <algorithm>

namespace heitml {
namespace {

constexpr int linesAround = 5;
constexpr std::size_t longestLine = 300;
constexpr std::size_t longestValue = 2000;
constexpr std::size_t mostRows = 200;

constexpr std::string_view style = R"(<style>
body, article { font: 16px/1.5 system-ui, sans-serif; max-width: 64rem; margin: 0 auto; padding: 1rem 1.25rem 3rem }
h1 { font-size: 1.4rem; border-left: .3rem solid #d33; padding-left: .75rem; overflow-wrap: anywhere }
h2 { font-size: 1.05rem; margin: 2rem 0 .5rem }
pre, code, table { font: 14px/1.5 ui-monospace, monospace; overflow-wrap: anywhere }
pre { background: #8881; border-radius: .4rem; padding: .5rem 0; margin: .4rem 0 .8rem; overflow-x: auto; tab-size: 4 }
pre > span { display: block; box-sizing: border-box; width: max-content; min-width: 100%; padding-right: 1rem }
pre > span::before { content: attr(data-line); display: inline-block; width: 5ch; margin-right: 2ch; text-align: right;
                     opacity: .6 }
.failing { background: #d332 }
mark { background: #c22; color: #fff; border-radius: .15rem }
.hint { background: #2a62; border-radius: .4rem; padding: .5rem .75rem }
table { border-collapse: collapse; width: 100% }
th, td { border-top: 1px solid #8884; padding: .25rem .5rem; text-align: left; vertical-align: top }
th { width: 30% }
footer { margin-top: 2rem; font-size: .85rem; opacity: .7 }
</style>
)";

/// Keeps tabs, and cuts what is long.
std::string escaped(std::string_view text, std::size_t mostCharacters = longestValue) {
    const std::size_t end = skipCharacters(text, 0, mostCharacters);
    std::string html;
    for (std::size_t start = 0; start <= end;) {
        const std::size_t tab = std::min(text.find('\t', start), end);
        html += escapedForNotice(text.substr(start, tab - start));
        html += tab < end ? "\t" : end < text.size() ? "…" : "";
        start = tab + 1;
    }
    return html;
}

std::string placeOf(const Location& location) {
    return concat("<code>", escaped(location.file),
                  location.line > 0 ? concat(":", location.line, ":", location.column) : "", "</code>");
}

std::string numberedLine(int number, std::string_view html, std::string_view attribute = {}) {
    return concat("<span data-line=\"", number, "\"", attribute, ">", html, "\n</span>");
}

/// Marks the name or the character at the column.
std::string markedLine(const Location& location, std::string_view attribute = {}) {
    const std::string_view line = location.sourceLine;
    const auto column = static_cast<std::size_t>(std::max(location.column, 1) - 1);
    const std::size_t shown = column > longestLine ? skipCharacters(line, 0, column - longestLine / 10) : 0;
    const std::size_t start = skipCharacters(line, 0, column);
    const std::size_t end = std::max(identifierEnd(line, start), skipCharacters(line, start, 1));
    return numberedLine(location.line,
                        concat(shown > 0 ? "…" : "", escaped(line.substr(shown, start - shown)), "<mark>",
                               end > start ? escaped(line.substr(start, end - start)) : " ", "</mark>",
                               escaped(line.substr(end), longestLine)),
                        attribute);
}

/// An error carries only its own line, so the file is read again. Null when that is no longer the failing source.
std::unique_ptr<SourceFile> readAgain(const Location& location, const Request& request) {
    try {
        std::unique_ptr<SourceFile> file;
        if (location.file == request.page && request.source)
            file = SourceFile::fromBytes(location.file, *request.source);
        else if (location.file != request.page && !isNamedLikeSource(location.file))
            return nullptr;
        else if (auto contents = readFile(location.file, largestSource))
            file = SourceFile::fromBytes(location.file, std::move(contents->bytes));
        return file != nullptr && file->line(location.line) == location.sourceLine ? std::move(file) : nullptr;
    } catch (const Failure&) {
        return nullptr;
    }
}

std::string markedSource(const Location& location, const Request& request) {
    const std::unique_ptr<SourceFile> file = location.line > 0 ? readAgain(location, request) : nullptr;
    if (file == nullptr && location.sourceLine.empty())
        return {};
    std::string html = "<pre id=\"source\">";
    for (int number = location.line - linesAround; number <= location.line + linesAround; ++number) {
        if (number == location.line)
            html += markedLine(location, " class=\"failing\"");
        else if (const auto line = file != nullptr ? file->line(number) : std::nullopt)
            html += numberedLine(number, escaped(*line, longestLine));
    }
    return html + "</pre>\n";
}

std::string chain(const std::vector<Error::Note>& notes) {
    std::string items;
    for (const Error::Note& note : notes)
        items += concat("<li>", escaped(note.message), " ", placeOf(note.location),
                        note.location.sourceLine.empty() ? "" : concat("<pre>", markedLine(note.location), "</pre>"),
                        "</li>\n");
    return items.empty() ? items : concat("<h2>How it got here</h2>\n<ol id=\"chain\">\n", items, "</ol>\n");
}

/// A page like this ends up in screenshots and bug reports, so it leaves out even the visitor's own secrets.
bool looksSecret(std::string_view name) {
    const std::string lower = lowerCase(name);
    return lower.find("passw") != std::string::npos || lower.find("authorization") != std::string::npos ||
           lower == "http_cookie" || lower.starts_with(usualSessionCookie);
}

/// `describe` gives a row's name and value.
template <class Row, class Describe>
std::string table(std::string_view id, std::string_view heading, const std::vector<Row>& rows, Describe describe) {
    if (rows.empty())
        return {};
    std::string html = concat("<h2>", heading, "</h2>\n<table id=\"", id, "\">\n");
    for (const Row& row : std::span(rows).first(std::min(rows.size(), mostRows))) {
        const auto& [name, value] = describe(row);
        html += concat("<tr><th>", escaped(name, longestLine), "</th><td>",
                       looksSecret(name) ? "<i>hidden</i>" : escaped(value), "</td></tr>\n");
    }
    return concat(html, "</table>\n",
                  rows.size() > mostRows ? concat("<p>", rows.size() - mostRows, " more are left out.</p>\n") : "");
}

std::pair<std::string_view, std::string> describeField(const Request::Field& field) {
    if (!field.upload)
        return {field.name, field.value.substr(0, skipCharacters(field.value, 0, longestValue + 1))};
    return {field.name, concat("file ", quote(field.upload->filename), " of type ", quote(field.upload->contentType))};
}

} // namespace

std::string makeDebugReport(const Error& error, const Request& request, const Config& config) {
    const auto describeCookie = [&](const auto& cookie) {
        return std::pair(cookie.first, cookie.first == config.sessionCookie ? "hidden" : cookie.second);
    };
    const auto asItIs = [](const auto& row) -> const auto& {
        return row;
    };
    return concat(style, "<h1>", escaped(error.message), "</h1>\n<p>", placeOf(error.location), "</p>\n",
                  markedSource(error.location, request),
                  error.suggestion.empty() ? ""
                                           : concat("<p class=\"hint\">Hint: ", escaped(error.suggestion), "</p>\n"),
                  chain(error.notes), table("variables", "Variables", error.variables, asItIs),
                  table("fields", "Form fields", request.fields, describeField),
                  table("cookies", "Cookies", request.cookies, describeCookie),
                  table("request", "Request", request.variables, asItIs),
                  "<footer>Debug mode is on for this request. Other visitors see none of this.</footer>\n");
}

} // namespace heitml
