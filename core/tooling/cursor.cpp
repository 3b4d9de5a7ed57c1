#include "tooling/cursor.hpp"

#include "support/arena.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "tooling/symbols.hpp"

#include <algorithm>

namespace heitml::tooling {
namespace {

/// Each costs an exception, and no statement that somebody is typing has so many.
constexpr int mostBadTokens = 100;

/// The start of the name that reaches up to `offset`, or `offset`.
std::size_t nameStart(std::string_view text, std::size_t offset, std::string_view joiners) {
    std::size_t start = offset;
    while (start > 0 && (isLetterOrDigit(text[start - 1]) || !isAscii(text[start - 1]) || text[start - 1] == '_' ||
                         text[start - 1] == '$' || joiners.find(text[start - 1]) != std::string_view::npos))
        --start;
    return start;
}

/// Whether a comment in the gap after a token holds the offset.
bool isInComment(std::string_view text, std::size_t gap, std::size_t offset) {
    while (gap < offset) {
        const std::size_t end = commentEnd(text, gap);
        if (end > offset || (end == offset && text.substr(gap).starts_with("//")))
            return true;
        if (end == gap && !isSpace(text[gap]))
            break;
        gap = std::max(end, gap + 1);
    }
    return false;
}

int depthChange(TokenKind kind) {
    using enum TokenKind;
    if (kind == OpenParenthesis || kind == OpenBracket || kind == OpenBrace)
        return 1;
    return kind == CloseParenthesis || kind == CloseBracket || kind == CloseBrace ? -1 : 0;
}

} // namespace

Cursor::Cursor(const Survey& ofPage, std::size_t offset)
    : survey(ofPage), text(ofPage.file->text), wordStart(nameStart(text, offset, "")),
      joinedStart(nameStart(text, offset, "-:")) {
    const auto next = std::ranges::partition_point(survey.stretches, [&](const Stretch& each) {
        // Text that starts right at the cursor may follow a statement that is unfinished.
        return survey.offsetOf(each.start) + (each.isText ? 1 : 0) <= offset;
    });
    stretch = next == survey.stretches.begin() ? &*next : &next[-1];
    if (!stretch->isText)
        readTokens(offset);
}

void Cursor::readTokens(std::size_t offset) {
    Arena arena;
    Lexer lexer(*survey.file, survey.tree.sources, arena);
    surroundings = Surroundings::StringOrComment;
    if (!stretch->continuedTag.empty())
        tokens.push_back({.kind = TokenKind::Name, .text = stretch->continuedTag});
    int depth = 0;
    int badTokens = 0;
    for (std::size_t at = survey.offsetOf(stretch->start); at < offset;) {
        if (isInComment(text, at, offset))
            return;
        at = skipBlank(text, at);
        if (at >= wordStart)
            break;
        try {
            lexer.seek(at);
        } catch (const Failure&) {
            if (text[at] == '"' || text[at] == '\'' || ++badTokens == mostBadTokens)
                return;
            ++at;
            continue;
        }
        Token token = lexer.token();
        if (token.kind == TokenKind::Name && at == joinedStart && tokens.size() <= 1 && isAtHead())
            break;
        if (const std::size_t end = joinedNameEnd(text, at, "-:");
            end > token.end && findCallable(text.substr(at, end - at)) != nullptr)
            token.end = end;
        if (token.kind == TokenKind::String && token.end > offset)
            return;
        token.text = text.substr(at, token.end - at);
        at = token.end;
        depth += depthChange(token.kind);
        // Had the parser ended the tag there, the cursor would be in a later stretch.
        const bool compares = survey.rules().spacedGreaterCompares && standsBetweenBlanks(text, token.start);
        if ((token.kind == TokenKind::Close && depth <= 0 && !compares) || token.kind == TokenKind::EmptyClose) {
            surroundings = Surroundings::Text;
            return;
        }
        if (token.kind == TokenKind::Semicolon)
            tokens.clear();
        else
            tokens.push_back(token);
    }
    surroundings = Surroundings::Code;
}

bool Cursor::isAtHead() const {
    return tokens.empty() || (tokens.size() == 1 && follows(TokenKind::Slash));
}

std::string_view Cursor::head() const {
    return !tokens.empty() && tokens.front().kind == TokenKind::Name ? tokens.front().text : "";
}

const Definition* Cursor::findCallable(std::string_view name) const {
    return survey.findCallable(name, within());
}

std::vector<const Definition*> Cursor::methods() const {
    return methodsAfter(tokens.size() - 1);
}

std::vector<const Definition*> Cursor::methodsAfter(std::size_t dot) const {
    const std::string_view receiver = dot > 0 ? tokens[dot - 1].text : "";
    const Scope* const scope = within().innerScope();
    if (equalsIgnoringCase(receiver, "this") && scope != nullptr)
        return methodsOf(*scope);
    std::vector<const Definition*> found;
    if (equalsIgnoringCase(receiver, "super") && scope != nullptr) {
        for (const Scope* ancestor : scope->ancestors) {
            for (const auto& entry : ancestor->symbols)
                found.push_back(entry.second);
            if (ancestor->definition != nullptr)
                found.push_back(ancestor->definition);
        }
    } else if (!findBuiltin(Symbol::Kind::BuiltinVariable, receiver) && !isQueryResult(receiver)) {
        for (const Definition* definition : survey.tree.definitions)
            if (definition->owner != nullptr)
                found.push_back(definition);
    }
    return found;
}

/// A row has fields, and no methods.
bool Cursor::isQueryResult(std::string_view name) const {
    return std::ranges::any_of(survey.stretches.data(), stretch, [&](const Stretch& each) {
        if (each.isText || each.within != stretch->within)
            return false;
        const auto wordAt = [&](std::size_t start) { return text.substr(start, identifierEnd(text, start) - start); };
        const std::size_t start = skipBlank(text, survey.offsetOf(each.start));
        const std::string_view tag = wordAt(start);
        return (tag == "dbquery" || tag == "dblist" || tag == "dbupdate") &&
               wordAt(skipBlank(text, start + tag.size())) == name;
    });
}

std::size_t Cursor::countPositional() const {
    const auto isOperand = [](const Token& token) {
        using enum TokenKind;
        return token.kind == Name || token.kind == String || token.kind == Integer || token.kind == Real;
    };
    std::size_t first = tokens.size();
    for (int depth = 0; first > 1 && (depth += depthChange(tokens[first - 1].kind)) <= 0;)
        --first;
    std::size_t count = 0;
    int depth = 0;
    for (std::size_t index = first; index < tokens.size(); depth += depthChange(tokens[index++].kind)) {
        if (depth > 0)
            continue;
        if (index + 1 < tokens.size() && tokens[index + 1].kind == TokenKind::Assign)
            break;
        const Token& before = tokens[index - 1];
        const bool followsValue = isOperand(before) || depthChange(before.kind) < 0;
        if (index == first || before.kind == TokenKind::Comma || (followsValue && isOperand(tokens[index])))
            ++count;
    }
    return count;
}

std::vector<Symbol> Cursor::parameters() const {
    int depth = 0;
    for (std::size_t index = tokens.size(); index-- > 0;) {
        depth += depthChange(tokens[index].kind);
        if (depth <= 0)
            continue;
        if (tokens[index].kind != TokenKind::OpenParenthesis || index == 0 || tokens[index - 1].kind != TokenKind::Name)
            return {};
        const std::string_view name = tokens[index - 1].text;
        if (index < 2 || tokens[index - 2].kind != TokenKind::Dot)
            return parametersOfName(name, Symbol::Kind::BuiltinFunction);
        for (const Definition* method : methodsAfter(index - 2))
            if (sameName(method->name, name))
                return parametersOf(*method);
        return {};
    }
    return parametersOfName(head(), Symbol::Kind::BuiltinTag);
}

std::vector<Symbol> Cursor::parametersOfName(std::string_view name, Symbol::Kind builtinKind) const {
    if (const Definition* const definition = findCallable(name))
        return parametersOf(*definition);
    const std::optional<Symbol> builtin = findBuiltin(builtinKind, name);
    return builtin ? parametersOf(*builtin) : std::vector<Symbol>();
}

} // namespace heitml::tooling
