#include "lint/dropped_text.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/names.hpp"
#include "syntax/builtin_tags.hpp"

#include <algorithm>
#include <array>
#include <string>
#include <utility>

namespace heitml {
namespace {

constexpr auto literalElements =
    std::to_array<std::string_view>({"pre", "code", "textarea", "title", "kbd", "samp", "tt", "xmp"});

std::string_view nameAt(std::string_view text, std::size_t offset) {
    return text.substr(offset, joinedNameEnd(text, offset, "-:") - offset);
}

/// The first HTML end tag whose start tag is not in the text too. Markup that was commented out whole has none.
std::string_view unmatchedEndTag(std::string_view text) {
    NameMap<std::size_t> open;
    for (std::size_t offset = text.find('<'); offset != std::string_view::npos; offset = text.find('<', offset + 1)) {
        const bool isEndTag = text.substr(offset).starts_with("</");
        const std::string_view name = nameAt(text, offset + (isEndTag ? 2 : 1));
        if (name.empty() || findBuiltinTag(name) != nullptr)
            continue;
        if (!isEndTag)
            ++open[name];
        else if (open[name]-- == 0)
            return name;
    }
    return {};
}

} // namespace

void DroppedText::noteMarkup(std::size_t offset) {
    const std::string_view rest = file_.text.substr(offset);
    if (offset < htmlCommentEnd_)
        return;
    if (rest.starts_with("<!--")) {
        htmlCommentEnd_ = file_.text.find("-->", offset + 2);
    } else if (rest.starts_with("</")) {
        if (equalsIgnoringCase(nameAt(rest, 2), literalElement_))
            literalElement_ = {};
    } else if (literalElement_.empty()) {
        for (const std::string_view element : literalElements)
            if (equalsIgnoringCase(nameAt(rest, 1), element))
                literalElement_ = element;
    }
}

void DroppedText::noteDropped(std::size_t start, std::size_t end, const TextMode& mode) {
    const std::string_view dropped = file_.text.substr(start, end - start);
    const bool isComment = dropped.starts_with('/');
    if (report_.listsChanges())
        report_.change(&Rules::textKeepsComments, file_.base + static_cast<Position>(start),
                       concat(isComment ? "this comment" : quote(dropped), " is text, and is no longer dropped"),
                       isComment ? "write <!--- … ---> to keep it a comment" : "delete it, unless it is meant as text");
    else if (isComment)
        judgeComment(start, dropped, mode);
    else
        judgeEscape(start, dropped);
}

void DroppedText::noteTemplateComment(std::size_t offset) {
    report_.change(&Rules::dashedComments, file_.base + static_cast<Position>(offset),
                   "<!--- … ---> is a comment that is dropped, and tags in it do not run",
                   "write <!-- … --> to send it to the browser");
}

void DroppedText::judgeComment(std::size_t start, std::string_view comment, const TextMode& mode) {
    const std::string what = comment.starts_with("//") ? "'//' starts a comment that drops the rest of this line"
                                                       : "'/*' starts a comment that drops all up to the next '*/'";
    const char before = start > 0 ? file_.text[start - 1] : ' ';
    const bool followsWord = comment.starts_with("/*")
                                 ? isLetterOrDigit(before) || !isAscii(before) ||
                                       std::string_view("_*./~").find(before) != std::string_view::npos
                                 : before == '/' || before == ':';
    const bool isInCode = mode.state == TextMode::State::Script || mode.state == TextMode::State::Sql;
    const std::string_view endTag = unmatchedEndTag(comment);
    if (!endTag.empty() && (!isInCode || equalsIgnoringCase(endTag, mode.rawElement)))
        warn(start, concat(what, ", with the end tag </", endTag, ">"));
    else if (!isInCode && !literalElement_.empty())
        warn(start, concat(what, ", inside <", literalElement_, ">"));
    else if (!isInCode && start < htmlCommentEnd_)
        warn(start, concat(what, ", inside an HTML comment"));
    else if (followsWord && !mode.isJavaScript() && mode.state != TextMode::State::Sql)
        warn(start, concat(what, ", though it directly follows a word"));
}

void DroppedText::judgeEscape(std::size_t start, std::string_view escape) {
    const bool wasOpen = std::exchange(isEscapeOpen_, escape == "<%");
    const std::string_view opening = file_.text.substr(start, 3);
    if (escape == "%>" && wasOpen)
        return;
    if (opening == "<%=" || opening == "<%-" || opening == "<%#" || opening == "<%@")
        warn(start, concat(quote(opening), " looks like another template language, but '<%' and '%>' are dropped"));
    else if (!literalElement_.empty())
        warn(start, concat(quote(escape), " is an editor escape, and is dropped inside <", literalElement_, ">"));
    else if (start < htmlCommentEnd_)
        warn(start, concat(quote(escape), " is an editor escape, and is dropped inside an HTML comment"));
    else if (escape == "%>")
        warn(start, "'%>' is an editor escape, and is dropped though no '<%' stands before it");
}

void DroppedText::warn(std::size_t offset, std::string_view message) {
    report_.warn(Check::DroppedText, file_.base + static_cast<Position>(offset), message,
                 "if it is meant as text, set edition = 2, or put it inside <verbatim>…</verbatim>");
}

} // namespace heitml
