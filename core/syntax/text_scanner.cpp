#include "syntax/text_scanner.hpp"

#include "support/ascii.hpp"
#include "syntax/builtin_tags.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace heitml {
namespace {

using State = TextMode::State;

constexpr std::array<std::string_view, 6> editorEscapes{
    "<!--heitml--></script>", "<!--heitml>", "<heitml-->", "<server>", "</server>", "<script language=\"heitml\">"};

/// The characters that can change anything.
constexpr auto isSignificant = [] {
    std::array<bool, 256> table{};
    for (const char character : std::string_view("<>/%=\"'`\\\r\n"))
        table[static_cast<unsigned char>(character)] = true;
    return table;
}();

std::size_t plainTextEnd(std::string_view text, std::size_t offset) {
    while (offset < text.size() && !isSignificant[static_cast<unsigned char>(text[offset])])
        ++offset;
    return offset;
}

bool isUnquoted(char stop) {
    return stop == ' ' || stop == ';';
}

bool endsTagName(char character) {
    return isSpace(character) || character == '>' || character == '/';
}

/// `<!---->` and a banner of dashes are HTML's own comments.
bool opensTemplateComment(std::string_view rest) {
    constexpr std::string_view opening = "<!---";
    return rest.starts_with(opening) && rest.size() > opening.size() && rest[opening.size()] != '-' &&
           rest[opening.size()] != '>';
}

} // namespace

bool holdsCode(std::string_view element) {
    return equalsIgnoringCase(element, "script") || equalsIgnoringCase(element, "style");
}

TextScanner::Piece TextScanner::scan(std::size_t offset, char stop) {
    joined_.clear();
    std::size_t runStart = offset;
    std::size_t statement = 0;
    for (; offset < text_.size(); ++offset) {
        const char character = text_[offset];
        if (stop != '\0' && isStop(offset, stop))
            break;
        if (!isSignificant[static_cast<unsigned char>(character)]) {
            if (mode.state == State::BeforeValue && !isSpace(character))
                mode.state = State::Tag;
            else if (mode.isJavaScript())
                offset = mode.script.follow(text_, offset);
            else if (stop == '\0' && mode.state != State::BeforeValue)
                offset = plainTextEnd(text_, offset) - 1;
            continue;
        }
        const bool mayDrop = character == '<' || character == '/' || character == '%' || character == '\\';
        if (const std::size_t end = mayDrop ? droppedEnd(offset, stop) : offset; end > offset) {
            joined_ += text_.substr(runStart, offset - runStart);
            if (character == '/' || text_.substr(offset).starts_with("<!---"))
                keepApart(offset, end);
            if (resumptions != nullptr)
                resumptions->push_back({end, joined_.size()});
            runStart = end;
            offset = end - 1;
            continue;
        }
        // A shell takes CR for part of a word, and SQLite lets no comment end at one.
        const bool isCrLf = character == '\r' && lexer_.at(offset + 1) == '\n';
        if (character == '\r' && (mode.state == State::Shell || (mode.state == State::Sql && !isCrLf))) {
            joined_.append(text_.substr(runStart, offset - runStart)).append(isCrLf ? "" : "\n");
            runStart = offset + 1;
        }
        if (character == '<' && (statement = statementAfter(offset)) != 0)
            break;
        if (character == '<' && rules_.unknownTagsFail)
            checkElement(offset);
        offset = follow(offset);
    }
    const std::string_view run = text_.substr(runStart, offset - runStart);
    return {joined_.empty() ? run : arena_.copyText(joined_ += run), offset, statement};
}

bool TextScanner::isStop(std::size_t offset, char stop) const {
    if (!isUnquoted(stop))
        return text_[offset] == stop;
    if (!text_.substr(offset).starts_with("/>"))
        return isSpace(text_[offset]) || text_[offset] == '>' || text_[offset] == stop;
    // As in HTML, the slash at the end of a URL is part of it.
    const std::size_t start = text_.find_last_of(" \t\r\n", offset) + 1;
    return text_.substr(start, offset - start).find("://") == std::string_view::npos;
}

/// The end of the comment or escape at `offset`, or `offset`. Here the editions' rules for text part.
std::size_t TextScanner::droppedEnd(std::size_t offset, char stop) {
    const char character = text_[offset];
    if (character == '\\')
        return offset > 0 && isTagEscape(offset - 1) ? offset + 1 : offset;
    if (rules_.textKeepsComments) {
        const std::size_t end = character == '<' && rules_.dashedComments ? templateCommentEnd(offset) : offset;
        if (end == std::string_view::npos)
            lexer_.failAt(offset, "this comment is never closed",
                          "end it with --->, or put text that holds <!--- inside <verbatim>");
        return end;
    }
    const std::size_t end = character == '/' ? slashCommentEnd(offset) : editorEscapeEnd(offset, stop);
    if (observer != nullptr && end > offset)
        observer->noteDropped(offset, end, mode);
    else if (observer != nullptr && templateCommentEnd(offset) > offset)
        observer->noteTemplateComment(offset);
    return end;
}

/// The end of the `<!--- … --->` at `offset`, which may hold comments of both kinds; `offset` when there is none, and
/// npos when it is not closed. `<!--- … -->` is HTML's.
std::size_t TextScanner::templateCommentEnd(std::size_t offset) const {
    if (!opensTemplateComment(text_.substr(offset)))
        return offset;
    std::size_t depth = 0;
    bool isInHtmlComment = false;
    bool hasEndedAsHtml = false;
    for (std::size_t at = offset; at != std::string_view::npos; at = text_.find_first_of("<>", at + 1)) {
        arena_.spend(1);
        const std::string_view before = text_.substr(0, at);
        if (text_.substr(at).starts_with("<!--")) {
            if (hasEndedAsHtml)
                break;
            isInHtmlComment = !opensTemplateComment(text_.substr(at));
            depth += isInHtmlComment ? 0U : 1U;
        } else if (text_[at] == '>' && before.ends_with("--")) {
            const bool isOurs = before.ends_with("---") && !(isInHtmlComment && before.ends_with("----"));
            if (isOurs && --depth == 0)
                return at + 1;
            if (!isOurs && !isInHtmlComment && depth > 1)
                --depth;
            else if (!isOurs && !isInHtmlComment)
                hasEndedAsHtml = true;
            isInHtmlComment = false;
        }
    }
    return hasEndedAsHtml ? offset : std::string_view::npos;
}

std::size_t TextScanner::slashCommentEnd(std::size_t offset) const {
    if (!allowsComment(offset))
        return offset;
    const std::size_t end = commentEnd(text_, offset);
    if (!mode.script.isInComment()) {
        if (end == std::string_view::npos)
            lexer_.failUnclosedComment(offset);
        return end;
    }
    // The script's own comment passes whole, unless this one is there to keep a tag from running.
    const std::string_view comment = text_.substr(offset, end - offset);
    arena_.spend(comment.size() / 16);
    if (end != std::string_view::npos && std::ranges::none_of(comment, isLineBreak))
        for (std::size_t at = comment.find('<'); at != std::string_view::npos; at = comment.find('<', at + 1))
            if (statementAfter(offset + at) != 0)
                return end;
    return offset;
}

std::size_t TextScanner::editorEscapeEnd(std::size_t offset, char stop) {
    const std::string_view rest = text_.substr(offset);
    if (rest.starts_with("%>")) {
        const bool isInTag = mode.state == State::Tag || mode.state == State::BeforeValue || isUnquoted(stop);
        // A script may write a tag, too.
        const bool isInString = mode.isQuoted() && offset > 0 && isDigit(text_[offset - 1]);
        return std::exchange(isEditorEscapeOpen_, false) || !(isInTag || isInString) ? offset + 2 : offset;
    }
    if (rest.starts_with("<%")) {
        isEditorEscapeOpen_ = true;
        return offset + 2;
    }
    if (rest[0] == '<' && rest.size() > 2)
        for (const std::string_view escape : editorEscapes)
            if (rest[1] == escape[1] && rest[2] == escape[2] && rest.starts_with(escape))
                return offset + escape.size();
    return offset;
}

/// In code, a comment separates what stands round it.
void TextScanner::keepApart(std::size_t start, std::size_t end) {
    if ((mode.state != State::Script && mode.state != State::Sql) || mode.isQuoted() || mode.script.isInComment())
        return;
    const std::string_view after = lexer_.at(end) == '<' && statementAfter(end) != 0 ? "" : text_.substr(end);
    if (after.starts_with("</") || end == text_.size())
        return;
    // A line break in edition 2's comment is never the script's.
    const std::string_view comment = rules_.textKeepsComments ? "" : text_.substr(start, end - start);
    if (!mode.isJavaScript())
        joined_ += wordSeparator(joined_, after);
    else if (mode.script.hasStarted())
        joined_ += scriptSeparator(joined_, comment, after);
}

bool TextScanner::allowsComment(std::size_t offset) const {
    if (mode.isQuoted() || mode.state == State::Shell || mode.state == State::AttributeValue)
        return false;
    return offset < 2 || !text_.substr(offset - 2).starts_with("://*");
}

/// Whether `<\name` or `<\/name` starts here.
bool TextScanner::isTagEscape(std::size_t offset) const {
    if (!text_.substr(offset).starts_with("<\\"))
        return false;
    const bool isEndTag = lexer_.at(offset + 2) == '/';
    const std::size_t start = offset + (isEndTag ? 3 : 2);
    const std::string_view name = text_.substr(start, joinedNameEnd(text_, start, "-:") - start);
    if (name.empty() || !endsTagName(lexer_.at(start + name.size())))
        return false;
    // In `/<\w>/` and `"<\n "` the backslash is the script's.
    const bool mayBeScripts = mode.script.isInLiteral() || (name.size() == 1 && name.find_first_of("dDsSwW") == 0);
    return names_.isUserTag(name) || (!isEndTag && (!mayBeScripts || findBuiltinTag(lowerCase(name)) != nullptr));
}

std::size_t TextScanner::statementAfter(std::size_t bracket) const {
    const bool isSpaced = isSpace(lexer_.at(bracket + 1));
    std::size_t statement = bracket + 1;
    while (isSpace(lexer_.at(statement)))
        ++statement;
    if (isSpaced && allowsComment(statement))
        statement = skipBlank(text_, statement);
    if (lexer_.at(statement) == '?') {
        const std::size_t end = joinedNameEnd(text_, statement + 1, "-");
        const std::string_view target = text_.substr(statement + 1, end - statement - 1);
        const bool isXml = !isSpaced && (target == "xml" || target == "xml-stylesheet") && isSpace(lexer_.at(end));
        const bool isWildcard = lexer_.at(statement + 1) == '>'; // As in Java's `List<?>`.
        return isXml || isWildcard ? 0 : statement;
    }
    const bool isEndTag = lexer_.at(statement) == '/';
    std::size_t start = statement + (isEndTag ? 1 : 0);
    while (isEndTag && isSpace(lexer_.at(start)))
        ++start;
    const std::size_t end = joinedNameEnd(text_, start, "-:");
    const char next = lexer_.at(end);
    const std::string_view name = text_.substr(start, end - start);
    if (name.empty() || next == '-' || next == ':' || next == '.' || next == '@' || !names_.isTag(name))
        return 0;
    const std::string_view gap = text_.substr(bracket, statement - bracket);
    const bool mayFollowBlank = isEndTag || name == "else" || name == "elsif";
    return !isSpaced || mayFollowBlank || std::any_of(gap.begin(), gap.end(), isLineBreak) ? statement : 0;
}

/// Updates the mode for the character at `offset`, and gives the last offset that it used.
std::size_t TextScanner::follow(std::size_t offset) {
    const char character = text_[offset];
    switch (mode.state) {
    case State::Markup:
        if (character == '<' && observer != nullptr)
            observer->noteMarkup(offset);
        if (character == '<')
            followMarkup(offset);
        break;
    case State::BeforeValue:
        if (character == '"' || character == '\'') {
            mode.state = State::AttributeValue;
            mode.quote = character;
            break;
        }
        if (isSpace(character))
            break;
        mode.state = State::Tag;
        [[fallthrough]];
    case State::Tag:
        if (character == '=')
            mode.state = State::BeforeValue;
        else if (character == '>')
            mode.state = mode.rawElement.empty() ? State::Markup : State::Script;
        break;
    case State::AttributeValue:
        if (character == mode.quote) {
            mode.state = State::Tag;
            mode.quote = '\0';
        }
        break;
    case State::Script:
        if (text_.substr(offset).starts_with("</") &&
            startsWithIgnoringCase(text_.substr(offset + 2), mode.rawElement)) {
            mode = {};
            break;
        }
        return mode.isJavaScript() ? mode.script.follow(text_, offset) : followString(offset);
    case State::Sql:
        return followString(offset);
    case State::Shell:
        break;
    }
    return offset;
}

void TextScanner::checkElement(std::size_t bracket) {
    // MathML's elements for content are many, and are words such as `list` or `select`.
    static constexpr auto freeTexts = std::to_array<std::pair<std::string_view, std::string_view>>(
        {{"<!--", "-->"}, {"<![CDATA[", "]]>"}, {"<math", "</math"}});
    if (bracket < freeTextEnd_ || mode.state > State::AttributeValue)
        return;
    for (const auto& [opening, closing] : freeTexts)
        if (lexer_.at(bracket + 1) == opening[1] && text_.substr(bracket).starts_with(opening))
            freeTextEnd_ = text_.find(closing, bracket + 2);
    if (!isLetter(lexer_.at(bracket + 1)))
        return;
    std::size_t end = bracket + 1;
    while (isLetterOrDigit(lexer_.at(end)))
        ++end;
    if (!endsTagName(lexer_.at(end)))
        end = std::min(text_.find_first_of(" \t\f\r\n/><(;=", end), text_.size());
    // In `<h<? level>>`, a value completes the name. With an `@`, it is somebody's address.
    const std::string_view name = text_.substr(bracket + 1, end - bracket - 1);
    const auto isFree = [](char character) { return character == '-' || character == ':' || character == '@'; };
    if (lexer_.at(end) != '<' && std::ranges::none_of(name, isFree))
        names_.noteUnknownTag(name);
}

void TextScanner::followMarkup(std::size_t offset) {
    const std::size_t start = offset + (isTagEscape(offset) ? 2 : 1);
    if (!isLetter(lexer_.at(start)) && !text_.substr(start).starts_with("<?"))
        return;
    const std::string_view name = text_.substr(start, joinedNameEnd(text_, start, "-:") - start);
    mode = {State::Tag, '\0', holdsCode(name) ? name : ""};
}

std::size_t TextScanner::followString(std::size_t offset) {
    const char character = text_[offset];
    if (mode.quote == '\0') {
        if (character != '"' && character != '\'' && character != '`')
            return offset;
        // A lone quote, such as an apostrophe in a comment, opens no string.
        const std::array<char, 3> ends{character, '\r', '\n'};
        if (lexer_.at(text_.find_first_of(ends.data(), offset + 1, ends.size())) == character)
            mode.quote = character;
    } else if (character == mode.quote || isLineBreak(character)) {
        mode.quote = '\0';
    } else if (character == '\\' && mode.state == State::Script) {
        const char next = lexer_.at(offset + 1);
        return next == mode.quote || next == '\\' ? offset + 1 : offset;
    }
    return offset;
}

} // namespace heitml
