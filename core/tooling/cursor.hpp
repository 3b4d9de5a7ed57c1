// What stands before a place in the file: the tokens of its statement, and the call whose arguments they are.
#pragma once

#include "syntax/lexer.hpp"
#include "tooling/survey.hpp"

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

namespace heitml::tooling {

class Cursor {
public:
    enum class Surroundings : std::uint8_t { Text, Code, StringOrComment };

    /// The survey must have reached its file.
    Cursor(const Survey& ofPage, std::size_t offset);

    [[nodiscard]] bool follows(TokenKind kind) const { return !tokens.empty() && tokens.back().kind == kind; }
    /// At a statement's first word, or the name in an end tag.
    [[nodiscard]] bool isAtHead() const;
    /// The statement's first word, if the cursor is past it.
    [[nodiscard]] std::string_view head() const;
    [[nodiscard]] const Definition& within() const { return *stretch->within; }
    [[nodiscard]] const Definition* findCallable(std::string_view name) const;
    /// The methods that the word can mean after a dot.
    [[nodiscard]] std::vector<const Definition*> methods() const;
    /// Those of the innermost call round the cursor.
    [[nodiscard]] std::vector<Symbol> parameters() const;
    /// How many of that call's arguments before the cursor are given by position.
    [[nodiscard]] std::size_t countPositional() const;

    const Survey& survey;
    const std::string_view text;
    const Stretch* stretch = nullptr;
    Surroundings surroundings = Surroundings::Text;
    /// Where the name at the cursor starts; and where it starts if `-` and `:` count as letters.
    std::size_t wordStart = 0;
    std::size_t joinedStart = 0;
    /// From the statement's start up to that name.
    std::vector<Token> tokens;

private:
    void readTokens(std::size_t offset);
    [[nodiscard]] bool isQueryResult(std::string_view name) const;
    [[nodiscard]] std::vector<const Definition*> methodsAfter(std::size_t dot) const;
    [[nodiscard]] std::vector<Symbol> parametersOfName(std::string_view name, Symbol::Kind builtinKind) const;
};

} // namespace heitml::tooling
