// How a parser with a listener goes on after an error.
#include "syntax/recovery.hpp"

#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "syntax/parse_listener.hpp"
#include "syntax/parser.hpp"

namespace heitml {
namespace {

/// The offset of the closing quote, or `start` when there is none.
std::size_t closingQuote(std::string_view text, std::size_t start, Soundness soundness) {
    for (std::size_t at = start + 1; at < text.size(); at += text[at] == '\\' ? 2U : 1U) {
        if (text[at] == text[start])
            return at;
        if (soundness == Soundness::Broken && isLineBreak(text[at]))
            break;
    }
    return start;
}

/// `index`, `mail` or `session` may well be a variable, and what follows an operator is then no tag.
bool isStructureTag(std::string_view rest) {
    const BuiltinTag* const builtin = findBuiltinTag(rest.substr(0, identifierEnd(rest, 0)));
    return builtin != nullptr && builtin->standing == BuiltinTag::Standing::Fixed && builtin->tag != Tag::Mail;
}

bool opensTag(std::string_view rest, Soundness soundness) {
    return rest.starts_with('?') || isStructureTag(rest) || (rest.starts_with('/') && identifierEnd(rest, 1) > 1) ||
           (soundness == Soundness::Broken && identifierEnd(rest, 0) > 0);
}

/// False for the start of a statement after which a `>` has nothing to compare, such as `else` or `dbquery row`.
bool mayEndInValue(std::string_view statement) {
    statement = trimSpace(statement);
    const std::size_t nameEnd = joinedNameEnd(statement, 0, "-:");
    if (statement.starts_with('/') || nameEnd == statement.size())
        return false;
    const BuiltinTag* const builtin = findBuiltinTag(statement.substr(0, nameEnd));
    switch (builtin != nullptr ? builtin->tag : Tag::None) {
    case Tag::Def:
    case Tag::DefEnv:
        return statement.find('=', statement.find_last_of(" \t") + 1) != std::string_view::npos;
    case Tag::Assign:
    case Tag::Catch:
    case Tag::DbList:
    case Tag::DbQuery:
    case Tag::DbUpdate:
    case Tag::DefClass:
    case Tag::Include:
    case Tag::IncludeOnce:
    case Tag::Inherit:
        return false;
    default:
        return true;
    }
}

bool ownsSection(std::string_view block, Tag section) {
    switch (section) {
    case Tag::ElsIf:
    case Tag::Else:
        return block == "if";
    case Tag::ForSep:
        return block == "for" || block == "forin";
    case Tag::Catch:
        return block == "try";
    default:
        return block == "dbquery";
    }
}

} // namespace

StatementEnd findStatementEnd(std::string_view text, std::size_t start, Soundness soundness, const Rules& rules) {
    int depth = 0;
    for (std::size_t at = start; (at = skipBlank(text, at)) < text.size(); ++at) {
        const char character = text[at];
        const std::string_view rest = text.substr(at + 1);
        if (character == '"' || character == '\'') {
            at = closingQuote(text, at, soundness);
        } else if (character == '\\') {
            ++at;
        } else if (character == '/' && rest.starts_with('*')) { // A comment that is never closed.
            return {at, at + 2, true};
        } else if (character == '(' || character == '[' || character == '{') {
            ++depth;
        } else if (character == ')' || character == ']' || character == '}') {
            --depth;
        } else if (character == '&' && rest.size() > 2 && isLetter(rest[0]) && rest[2] == ';') {
            at += 3; // The semicolon of `&gt;`.
        } else if (character == ';') {
            return {at, at + 1};
        } else if (character == '>') {
            const bool isSpaced = at > 0 && text[at - 1] == ' ';
            const bool compares = depth > 0 ? isSpaced || soundness == Soundness::Presumed
                                            : (isSpaced && rest.starts_with("= ")) ||
                                                  (rules.spacedGreaterCompares && standsBetweenBlanks(text, at) &&
                                                   mayEndInValue(text.substr(start, at - start)));
            if (!compares)
                return {at, at + 1, true};
        } else if (character == '<' && opensTag(rest, soundness)) {
            return {at, at, true, true};
        } else if (character == '/' && at > start && isSpace(text[at - 1]) && isStructureTag(rest)) {
            return {at, at, false, true};
        }
    }
    return {text.size(), text.size(), true};
}

void Parser::noteStretch(std::size_t start, bool isText, std::string_view continuedTag) {
    stretchStart_ = start;
    isStretchText_ = isText;
    if (ParseListener* const listener = state_.options.listener)
        listener->noteStretch({lexer_.positionOf(start), isText, state_.definition, innermost_->name, continuedTag});
}

/// As takeStatement(), but an error costs only the statement that holds it.
bool Parser::takeStatementLeniently(OpenBlock& block, std::size_t first) {
    const TextMode modeBefore = scanner_.mode;
    try {
        if (!hasHead_)
            readHead(block.stop);
        rejectStrayHead(block);
        return takeStatement(block, first);
    } catch (Failure& failure) {
        if (failure.isLimit)
            throw;
        if (!failure.isLocated())
            tree_.sources.place(failure.error, lexer_.positionOf(stretchStart_));
        state_.options.listener->noteError(failure.error);
    }
    // The nodes that the statement left pending stay in the block, where its variables can still be found.
    scanner_.mode = modeBefore;
    innermost_ = &block;
    hasHead_ = false;
    expressions_.reset();
    skipStretch();
    return true;
}

/// Fails early where going on would take sound source with it.
void Parser::rejectStrayHead(const OpenBlock& block) const {
    const bool isEndTag = head_.kind == Head::Kind::EndTag;
    if (isEndTag ? head_.tag != Tag::Session : isSection(head_.tag)) {
        for (const OpenBlock* open = &block; open != nullptr; open = open->outer)
            if (isEndTag ? sameName(open->name, head_.name) : ownsSection(open->name, head_.tag))
                return;
        failUnexpectedHead(nullptr);
    }
    const Definition* const callee = head_.symbol != nullptr ? *head_.symbol : nullptr;
    const bool isHtml =
        callee != nullptr && (callee->isHtml || (callee->callable != nullptr && callee->callable->isHtml));
    const bool holdsExpressions = head_.kind != Head::Kind::EndOfText && !isEndTag && !isHtml &&
                                  !isSection(head_.tag) && !head_.name.starts_with("def") &&
                                  head_.tag != Tag::Include && head_.tag != Tag::IncludeOnce;
    if (!holdsExpressions)
        return;
    // In `<box a <def b>`, the second tag would pass for a comparison.
    if (const StatementEnd end = findStatementEnd(lexer_.text(), stretchStart_, Soundness::Presumed, rules_);
        end.isCutShort)
        lexer_.failAt(end.offset, "expected ';' or '>' before the next tag");
}

/// Moves past the start of the latest stretch in any case, so that the parser comes to an end.
void Parser::skipStretch() {
    const std::string_view text = lexer_.text();
    isInBrackets_ = false;
    if (isStretchText_) { // Only a comment can be wrong in text.
        const std::size_t comment = text.find(rules_.dashedComments ? "<!---" : "/*", stretchStart_);
        textOffset_ = comment == std::string_view::npos ? text.size() : comment + 2;
        return;
    }
    for (;;) {
        const StatementEnd end = findStatementEnd(text, stretchStart_, Soundness::Broken, rules_);
        textOffset_ = stretchStart_ = end.next;
        if (end.isTextNext)
            return;
        try {
            lexer_.seek(end.next);
            isInBrackets_ = true;
            return;
        } catch (const Failure& failure) {
            if (failure.isLimit)
                throw;
            state_.options.listener->noteError(failure.error);
        }
    }
}

void Parser::reportUnclosed(const OpenBlock& block) const {
    try {
        failUnexpectedHead(&block);
    } catch (const Failure& failure) {
        state_.options.listener->noteError(failure.error);
    }
}

} // namespace heitml
