#include "tooling/written_calls.hpp"

#include "support/arena.hpp"
#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "syntax/lexer.hpp"
#include "tooling/symbols.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace heitml::tooling {
namespace {

using LiteralKind = Literal::Kind;

const Definition& calleeOf(const Definition& definition) {
    return definition.callable != nullptr ? *definition.callable : definition;
}

bool isHtmlStyle(const Definition& definition) {
    return definition.isHtml || calleeOf(definition).isHtml;
}

Literal literalOf(const Node& node, std::string_view source) {
    switch (node.kind) {
    case NodeKind::Attribute:
        return {LiteralKind::Text, std::string(node[0].text)};
    case NodeKind::String:
        return {LiteralKind::Text, std::string(node.text)};
    case NodeKind::True:
    case NodeKind::False:
        return {LiteralKind::Boolean, node.kind == NodeKind::True ? "true" : "false"};
    case NodeKind::Integer:
    case NodeKind::Real:
        return {LiteralKind::Number,
                std::string(source.starts_with('(') ? source.substr(1, source.size() - 2) : source)};
    default:
        return {LiteralKind::Computed, std::string(source)};
    }
}

Literal fallbackOf(const Node* node) {
    if (node == nullptr || node->kind == NodeKind::Null)
        return {};
    std::array<char, 32> digits{};
    char* end = digits.data();
    if (node->kind == NodeKind::Integer)
        end = std::to_chars(digits.begin(), digits.end(), node->integer).ptr;
    else if (node->kind == NodeKind::Real)
        end = std::to_chars(digits.begin(), digits.end(), node->real).ptr;
    return literalOf(*node, {digits.data(), end});
}

bool onlyReturns(const Definition& definition) {
    bool returns = false;
    bool writes = false;
    forEachNode(definition.body, [&](const Node& node) {
        returns = returns || (node.kind == NodeKind::Return && node.optional(0) != nullptr);
        writes =
            writes || node.kind == NodeKind::Print || (node.kind == NodeKind::Text && !trimSpace(node.text).empty());
    });
    return returns && !writes;
}

void addArgument(WrittenCall& call, std::string_view text, const Node& node, std::size_t start, std::size_t end) {
    WrittenArgument argument{{}, start, start, end};
    if (node.kind == NodeKind::Keyword) {
        argument.keyword = node.text;
        // An HTML-style attribute may have no value.
        const std::size_t sign = skipBlank(text, start + node.text.size());
        argument.valueStart = sign < end ? std::min(skipBlank(text, sign + 1), end) : end;
    }
    argument.literal = literalOf(node.kind == NodeKind::Keyword ? node[0] : node,
                                 text.substr(argument.valueStart, end - argument.valueStart));
    call.arguments.push_back(std::move(argument));
}

void readHtmlArguments(WrittenCall& written, const SourceFile& file, const Node& call, std::size_t end) {
    for (std::size_t index = 0; index < call.childCount; ++index) {
        const std::size_t start = call[index].position - file.base;
        const std::size_t next = index + 1 < call.childCount ? call[index + 1].position - file.base : end;
        addArgument(written, file.text, call[index], start,
                    start + trimSpace(file.text.substr(start, next - start)).size());
    }
}

/// A keyword such as `x-model.500ms` is one token, as it was for the parser. Its pieces need not be tokens at all.
std::vector<Token> tokensOf(const Node& call, Lexer& lexer, const SourceFile& file, std::size_t start,
                            std::size_t end) {
    std::map<std::size_t, std::string_view> keywords;
    forEachNode(&call, [&](const Node& node) {
        if (node.kind == NodeKind::Keyword)
            keywords[node.position - file.base] = node.text;
    });
    std::vector<Token> tokens;
    for (lexer.seek(start); lexer.token().start < end; lexer.seek(tokens.back().end)) {
        Token& token = tokens.emplace_back(lexer.token());
        if (const auto keyword = keywords.find(token.start); keyword != keywords.end() && token.kind == TokenKind::Name)
            token.end = std::max<std::size_t>(token.end, token.start + keyword->second.size());
    }
    return tokens;
}

bool isOneParenthesis(const std::vector<Token>& tokens) {
    std::size_t depth = 0;
    for (const Token& token : tokens) {
        depth += token.kind == TokenKind::OpenParenthesis ? 1U : 0U;
        depth -= token.kind == TokenKind::CloseParenthesis ? 1U : 0U;
        if (depth == 0)
            return &token == &tokens.back() && token.kind == TokenKind::CloseParenthesis;
    }
    return false;
}

void readArguments(WrittenCall& written, const SourceSet& sources, const SourceFile& file, const Node& call,
                   std::size_t end) {
    Arena arena;
    Lexer lexer(file, sources, arena);
    std::vector<Token> tokens = tokensOf(call, lexer, file, written.listStart, end);
    written.isParenthesised = isOneParenthesis(tokens);
    if (written.isParenthesised) {
        written.listStart = tokens.front().end;
        tokens = {tokens.begin() + 1, tokens.end() - 1};
    }
    // Only its opening parentheses leave no node, and no argument ends in one.
    const auto firstTokenOf = [&](const Node& argument) {
        Position first = argument.position;
        forEachNode(&argument, [&](const Node& node) { first = std::min(first, node.position); });
        auto token = std::ranges::lower_bound(tokens, first - file.base, {}, &Token::start);
        while (token != tokens.begin() && token[-1].kind == TokenKind::OpenParenthesis)
            --token;
        return token;
    };
    for (std::size_t index = 0; index < call.childCount; ++index) {
        auto last = (index + 1 < call.childCount ? firstTokenOf(call[index + 1]) : tokens.end()) - 1;
        last -= last->kind == TokenKind::Comma ? 1 : 0;
        addArgument(written, file.text, call[index], firstTokenOf(call[index])->start, last->end);
    }
}

} // namespace

Signature signatureOf(const Definition& definition) {
    const Definition& callee = calleeOf(definition);
    const Location place = definition.tree->sources.locate(definition.position);
    Signature signature{std::string(definition.name), symbolOf(definition).comment, place.file, place.line};
    for (const FormalParameter& formal : callee.parameters)
        if (formal.mode != FormalParameter::Mode::Target)
            signature.parameters.push_back({std::string(formal.name), formal.fallback == nullptr,
                                            formal.mode == FormalParameter::Mode::Output, fallbackOf(formal.fallback)});
    signature.isLibrary = definition.isLibrary;
    signature.hasContent = callee.isEnvironment;
    signature.isHtmlStyle = isHtmlStyle(definition);
    signature.takesExtras = callee.takesExtras;
    signature.isForOutput = callee.isEnvironment || !onlyReturns(callee);
    return signature;
}

WrittenCall readCall(const SourceFile& file, const Definition& definition, const Node& call, std::size_t end) {
    WrittenCall written;
    written.listStart = call.position - file.base + call.text.size();
    if (isHtmlStyle(definition))
        readHtmlArguments(written, file, call, end);
    else
        readArguments(written, definition.tree->sources, file, call, end);
    return written;
}

} // namespace heitml::tooling
