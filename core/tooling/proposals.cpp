// What may be typed at a place.
#include "tooling/analysis.hpp"

#include "engine/library.hpp"
#include "support/names.hpp"
#include "tooling/cursor.hpp"
#include "tooling/symbols.hpp"

#include <algorithm>
#include <span>
#include <string>
#include <unordered_set>
#include <utility>

namespace heitml::tooling {
namespace {

using Kind = Symbol::Kind;

/// Of two with one name, the first that is added stays; so what beats a name in a page comes first.
class Proposals {
public:
    Proposals(const Cursor& cursor, std::size_t offset) : cursor_(cursor), offset_(offset) {}

    std::vector<Proposal> find() && {
        if (cursor_.surroundings == Cursor::Surroundings::Text)
            findInText();
        else if (cursor_.surroundings == Cursor::Surroundings::Code)
            findInCode();
        return std::move(found_);
    }

private:
    void findInText() {
        const std::string_view before = cursor_.text.substr(0, cursor_.joinedStart);
        if (before.ends_with("</"))
            addEndTag();
        else if (before.ends_with('<'))
            addTags();
    }

    void findInCode() {
        const std::string_view head = cursor_.head();
        if (cursor_.isAtHead() && !cursor_.tokens.empty()) {
            addEndTag();
        } else if (cursor_.isAtHead()) {
            addTags();
            if (!cursor_.text.substr(0, cursor_.joinedStart).ends_with('<'))
                addValues();
        } else if (head == "include" || head == "includeonce") {
            addLibraryFiles();
        } else if (head == "inherit") {
            addDefinitions([](const Definition& each) { return each.members != nullptr; }, cursor_.wordStart);
        } else if (cursor_.follows(TokenKind::Dot)) {
            for (const Definition* method : cursor_.methods())
                addDefinition(*method, cursor_.wordStart);
        } else if (const bool isHeader = head == "def" || head == "defenv" || head == "defclass";
                   !isHeader || cursor_.follows(TokenKind::Assign)) {
            addParameters();
            addValues();
        }
    }

    void add(Symbol symbol, std::size_t start) {
        const bool isValue = symbol.kind == Kind::Variable || symbol.kind == Kind::BuiltinVariable;
        const char sort = symbol.kind == Kind::Parameter ? '=' : isValue ? ' ' : '(';
        if (taken_.insert(foldName(symbol.name) + sort).second)
            found_.push_back({std::move(symbol), start});
    }

    void addDefinition(const Definition& definition, std::size_t start) {
        if (!definition.isLibrary || !definition.name.starts_with('_') || cursor_.survey.file->isLibrary)
            add(symbolOf(definition), start);
    }

    /// Those that a bare name reaches here.
    template <class Test>
    void addDefinitions(Test isWanted, std::size_t start) {
        for (const Definition* definition : cursor_.survey.tree.definitions)
            if (isWanted(*definition) && cursor_.findCallable(definition->name) == definition)
                addDefinition(*definition, start);
    }

    void addBuiltins(Kind kind, std::size_t start) {
        for (const Symbol& symbol : builtinSymbols())
            if (symbol.kind == kind)
                add(symbol, start);
    }

    void addEndTag() {
        if (!cursor_.stretch->openTag.empty())
            add({Kind::EndTag, std::string(cursor_.stretch->openTag)}, cursor_.joinedStart);
    }

    void addTags() {
        addDefinitions([](const Definition& each) { return each.callable != nullptr; }, cursor_.joinedStart);
        addBuiltins(Kind::BuiltinTag, cursor_.joinedStart);
        for (const Symbol& symbol : librarySymbols())
            if (!symbol.signature.starts_with("<defclass"))
                add(symbol, cursor_.joinedStart);
    }

    void addValues() {
        const std::size_t start = cursor_.wordStart;
        // The parser has taken the half-typed word for a variable too.
        const std::string_view typed = cursor_.text.substr(start, identifierEnd(cursor_.text, start) - start);
        for (const std::string_view name : cursor_.within().variables)
            if (name != typed && !name.starts_with('<'))
                add({Kind::Variable, std::string(name)}, start);
        addDefinitions([](const Definition& each) { return each.callable != nullptr && !each.isEnvironment; }, start);
        addBuiltins(Kind::BuiltinFunction, start);
        addBuiltins(Kind::BuiltinVariable, start);
    }

    void addParameters() {
        if (cursor_.follows(TokenKind::Assign))
            return;
        std::vector<Symbol> parameters = cursor_.parameters();
        // A built-in tag's list, and that of a tag with HTML's attributes, holds only what is given by name.
        const Definition* const tag = cursor_.findCallable(cursor_.head());
        const bool hasPositions =
            tag != nullptr ? !tag->isHtml : std::ranges::any_of(cursor_.tokens, [](const Token& token) {
                return token.kind == TokenKind::OpenParenthesis;
            });
        for (Symbol& parameter :
             std::span(parameters).subspan(hasPositions ? std::min(cursor_.countPositional(), parameters.size()) : 0)) {
            const auto isGiven = [&](const Token& name, const Token& next) {
                return next.kind == TokenKind::Assign && sameName(name.text, parameter.name);
            };
            if (std::ranges::adjacent_find(cursor_.tokens, isGiven) == cursor_.tokens.end())
                add(std::move(parameter), cursor_.joinedStart);
        }
    }

    void addLibraryFiles() {
        const std::size_t start = cursor_.text.substr(0, offset_).find_last_of(" \t\r\n=") + 1;
        for (const EmbeddedFile& file : libraryFiles())
            add({Kind::File, std::string(file.name)}, start);
    }

    const Cursor& cursor_;
    std::size_t offset_;
    std::vector<Proposal> found_;
    std::unordered_set<std::string> taken_;
};

} // namespace

std::vector<Proposal> Analysis::proposalsAt(std::size_t offset) const {
    if (!reachesFile() || offset > survey_->file->text.size())
        return {};
    const Cursor cursor(*survey_, offset);
    return Proposals(cursor, offset).find();
}

} // namespace heitml::tooling
