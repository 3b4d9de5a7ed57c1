// def, defenv and defclass, with their parameters and modifiers.
#include "syntax/parser.hpp"

#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "syntax/library_layout.hpp"
#include "syntax/sound_definitions.hpp"
#include "syntax/source_observer.hpp"

#include <algorithm>
#include <utility>

namespace heitml {
namespace {

using Mode = FormalParameter::Mode;
using SoundEntry = SoundDefinitions::Entry;

/// What an entry in a scope, and later in a class, costs outside the arena.
constexpr std::size_t symbolBytes = 256;

/// Makes a definition the one being read, with variables of its own.
class DefinitionScope {
public:
    DefinitionScope(ParseState& state, Definition& definition)
        : state_(state), outerDefinition_(std::exchange(state.definition, &definition)),
          outerVariables_(std::exchange(state.variables, &variables_)) {}
    DefinitionScope(const DefinitionScope&) = delete;
    DefinitionScope& operator=(const DefinitionScope&) = delete;
    ~DefinitionScope() {
        state_.definition = outerDefinition_;
        state_.variables = outerVariables_;
    }

    void finish(const Node* body) {
        state_.definition->body = body;
        state_.definition->variables = state_.tree.nodes.copyArray(variables_.names());
    }

private:
    ParseState& state_;
    Variables variables_;
    Definition* outerDefinition_;
    Variables* outerVariables_;
};

const Node* firstCode(const Node& block) {
    for (const Node* statement : block.children()) {
        const Node* const code = statement->kind == NodeKind::Block ? firstCode(*statement) : statement;
        if (code != nullptr && code->kind != NodeKind::Text)
            return code;
    }
    return nullptr;
}

} // namespace

void requireSameKind(const SyntaxTree& tree, const Definition& definition, const Definition* previous) {
    if (previous == nullptr || previous->callable == nullptr || definition.callable == nullptr ||
        previous->callable->isEnvironment == definition.callable->isEnvironment)
        return;
    if (previous->isLibrary && !definition.isLibrary && !tree.releasedFiles.define(previous->name))
        return;
    Failure failure(concat(quote(definition.name), " was defined with ",
                           previous->callable->isEnvironment ? "defenv" : "def",
                           ", and a redefinition must be of the same kind"));
    failure.error.notes.push_back({"first defined here", previous->tree->sources.locate(previous->position)});
    definition.tree->sources.place(failure.error, definition.position);
    throw std::move(failure);
}

Node* Parser::parseDefinition(const Head& head) {
    if (!lexer_.is(TokenKind::Name))
        lexer_.failExpecting(concat("a name after '", head.name, "'"));
    const std::size_t start = lexer_.token().start;
    const std::string_view name = lexer_.text().substr(start, joinedNameEnd(lexer_.text(), start, "-:") - start);
    if (const BuiltinTag* builtin = findBuiltinTag(name);
        builtin != nullptr && builtin->standing == BuiltinTag::Standing::Fixed)
        lexer_.failAt(start, concat("the built-in tag <", name, "> cannot be redefined"));

    Definition& definition =
        *tree_.arena.make<Definition>(name, lexer_.position(), head.tag == Tag::DefEnv, isLibrary_);
    definition.owner = ownerFor(name, definition.isEnvironment);
    if (!isLibrary_)
        checkHook(definition);
    if (head.tag == Tag::DefClass)
        makeClass(definition);
    else
        definition.callable = &definition;
    tree_.arena.account(symbolBytes);
    tree_.addDefinition(definition);
    enter(definition);
    ++state_.entanglements;

    // A CGI request compiles its page each time, and needs few of the definitions in its includes.
    const bool mayDefer = state_.options.observer == nullptr && state_.options.listener == nullptr;
    if (mayDefer && isLibrary_ && skipLibraryBody(definition, head))
        return nullptr;
    if (!mayDefer || isLibrary_ || definition.owner != nullptr || !lexer_.file().includedAt ||
        head.tag == Tag::DefClass)
        parseFormalsAndBody(definition, head);
    else if (!skipSoundBody(definition))
        parseAndForget(definition, head);
    return nullptr;
}

/// Makes the name mean the definition. The library takes no name from a page here; see claimReleasedNames().
void Parser::enter(Definition& definition) {
    const std::string_view name = definition.name;
    if (isLibrary_ && definition.owner == nullptr) {
        tree_.library.symbols[name] = &definition;
        const Scope::Symbol* const current = tree_.findTopLevel(name, false);
        const auto& isEmbedded = state_.options.isEmbeddedFunction;
        if (current != nullptr ? !(*current)->isLibrary : isEmbedded && isEmbedded(name))
            return;
    }
    Scope& scope = definition.owner != nullptr ? *definition.owner : tree_.topLevel;
    definition.replaced = std::exchange(scope.symbols[name], &definition);
}

/// The library has no errors to find, so only the end tag is looked for.
bool Parser::skipLibraryBody(Definition& definition, const Head& head) {
    const LibraryExtent extent = findLibraryExtent(lexer_.text(), head.position - lexer_.file().base);
    const bool isClass = head.tag == Tag::DefClass || extent.modifier == Tag::Inherit;
    if (extent.end == std::string_view::npos ||
        (isClass ? definition.owner != nullptr : extent.holdsDefinitions || extent.modifier != Tag::None))
        return false;
    if (isClass)
        makeClass(definition);
    definition.isUnread = isClass;
    definition.isDeferred = !isClass;
    lexer_.seek(extent.end + 1);
    lexer_.advance();
    endStatement();
    return true;
}

void Parser::makeClass(Definition& definition) {
    if (definition.members != nullptr)
        return;
    definition.members = &tree_.makeScope(definition.owner, definition.position);
    definition.members->definition = &definition;
}

bool Parser::skipSoundBody(Definition& definition) {
    SoundDefinitions* const sound = state_.soundDefinitions();
    const SoundEntry* const entry = sound != nullptr ? sound->find(definition.position) : nullptr;
    if (entry == nullptr || entry->end < lexer_.token().end || entry->end > lexer_.text().size())
        return false;
    definition.isDeferred = true;
    definition.isHtml = (entry->flags & SoundEntry::IsHtml) != 0;
    definition.isAutoClose = (entry->flags & SoundEntry::IsAutoClose) != 0;
    isInBrackets_ = (entry->flags & SoundEntry::EndsInBrackets) != 0;
    if (isInBrackets_)
        lexer_.seek(entry->end);
    else
        textOffset_ = entry->end;
    return true;
}

/// Reads the definition for its errors, and keeps it only if it reaches beyond itself.
void Parser::parseAndForget(Definition& definition, const Head& head) {
    // Far too short to run out of registers, which only making its code would show.
    constexpr std::size_t longestForgotten = 16384;
    const NodeLoan loan(definition, tree_);
    const std::size_t entanglements = state_.entanglements;
    const bool wasInEscape = scanner_.isInEditorEscape();
    parseFormalsAndBody(definition, head);
    if (state_.entanglements != entanglements || wasInEscape || scanner_.isInEditorEscape() ||
        definition.members != nullptr || lexer_.position() - definition.position > longestForgotten)
        return;
    definition.isDeferred = true;
    if (SoundDefinitions* const sound = state_.soundDefinitions()) {
        const auto flag = [](bool isSet, std::uint64_t bit) { return isSet ? bit : 0; };
        sound->add(definition.position, isInBrackets_ ? lexer_.token().start : textOffset_,
                   flag(definition.isHtml, SoundEntry::IsHtml) | flag(definition.isAutoClose, SoundEntry::IsAutoClose) |
                       flag(isInBrackets_, SoundEntry::EndsInBrackets));
    }
}

void Parser::parseDeferred(Definition& definition, Extent extent) {
    isInBrackets_ = true;
    if (extent == Extent::Parameters) {
        DefinitionScope reading(state_, definition);
        lexer_.seek(definition.position - lexer_.file().base + definition.name.size());
        parseFormals(definition);
        return reading.finish(nullptr);
    }
    const bool isPlainClass = definition.callable != &definition;
    parseFormalsAndBody(definition, {.tag = isPlainClass ? Tag::DefClass : Tag::Def,
                                     .name = isPlainClass               ? "defclass"
                                             : definition.isEnvironment ? "defenv"
                                                                        : "def",
                                     .position = definition.position});
}

void Parser::parseFormalsAndBody(Definition& definition, const Head& head) {
    DefinitionScope reading(state_, definition);
    lexer_.seek(definition.position - lexer_.file().base + definition.name.size());
    if (head.tag != Tag::DefClass)
        parseFormals(definition);
    if (endStatement()) {
        reading.finish(tree_.make(NodeKind::Block, head.position));
    } else {
        const TextMode outer = std::exchange(scanner_.mode, {});
        OpenBlock block{.name = head.name, .position = head.position, .acceptsModifiers = true};
        reading.finish(parseBlock(block));
        closeBlock(block);
        scanner_.mode = outer;
    }
    checkDefinition(definition);
    if (rules_.functionsDropBlankText && definition.returnsValue())
        dropBlankText(*definition.body);
}

void Parser::dropBlankText(const Node& body) const {
    forEachBlankOutput(body, [&](Node& text) {
        if (!keptBlanks_.contains(text.position))
            text.kind = NodeKind::Block; // With no statements.
    });
}

void Parser::parseHooks(const Head& head) {
    Scope* const members = state_.definition->members;
    if (members == nullptr)
        tree_.sources.failAt(head.position, "only a class has hooks", "put the list after its inherit");
    do {
        const std::string_view name = lexer_.expect(TokenKind::Name, "a method's name").text;
        members->hooks.push_back(name);
    } while (lexer_.accept(TokenKind::Comma));
}

/// Whether a definition in the call's content overrides a method. Of the library's, a page overrides only those that
/// their class declares as hooks.
bool Parser::isHook(const OpenBlock& call, std::string_view name, bool isEnvironment) {
    const Definition* const called = call.constructed != nullptr ? *call.constructed : nullptr;
    const Scope::Symbol* const method =
        called != nullptr && called->members != nullptr ? called->members->find(name) : nullptr;
    if (method == nullptr || isLibrary_ || !(*method)->isLibrary)
        return method != nullptr;
    return rules_.pageNamesWin ? called->members->declaresHook(name)
                               : isHookBeforeEdition3(*called, **method, isEnvironment);
}

void Parser::checkHook(const Definition& definition) const {
    const Scope* const owner = definition.owner;
    if (owner == state_.definition->innerScope() && state_.observer != nullptr && innermost_->constructed != nullptr &&
        (*innermost_->constructed)->members != nullptr)
        state_.observer->noteOwnFunction(definition, **innermost_->constructed);
    if (!rules_.pageNamesWin || owner == nullptr || !owner->declaresHook(definition.name))
        return;
    if (const Scope::Symbol* const hook = owner->find(definition.name);
        hook != nullptr && (*hook)->isEnvironment != definition.isEnvironment)
        tree_.sources.failAt(definition.position,
                             concat("the hook ", quote(definition.name), " must be defined with ",
                                    (*hook)->isEnvironment ? "defenv" : "def"),
                             "a function of your own needs another name here");
}

/// The class that a definition here belongs to: the overrides of the constructor call that it stands directly in, if
/// that class has such a method, else the enclosing class, if any.
Scope* Parser::ownerFor(std::string_view name, bool isEnvironment) {
    const auto hasMethod = [&](const OpenBlock& open) { return isHook(open, name, isEnvironment); };
    // A call whose end tag is left out must not capture a hook that was meant for the call round it.
    OpenBlock* owner = innermost_;
    while (!hasMethod(*owner) && owner->isAutoClose)
        owner = owner->outer;
    if (!hasMethod(*owner)) {
        while (owner != nullptr && !owner->acceptsModifiers && !hasMethod(*owner))
            owner = owner->outer;
        if (state_.observer != nullptr && owner != nullptr && hasMethod(*owner))
            state_.observer->noteStrayHook(lexer_.position(), name, owner->name);
        return state_.definition->innerScope();
    }
    OpenBlock& block = *owner;
    if (block.overrides == nullptr) {
        block.overrides = &tree_.makeScope(state_.definition->innerScope(), block.position);
        block.overrides->inherit(*block.constructed);
        // The library's classes are read in any order, so a count through the file would not tell its variants apart.
        const std::string_view label =
            !isLibrary_ ? block.label
            : state_.definition->owner != nullptr && state_.definition->owner->definition != nullptr
                ? state_.definition->owner->definition->name
                : state_.definition->name;
        block.overrides->variantLabel = label;
        block.overrides->variantNumber = ++variantCounts_[block.name][label];
    }
    return block.overrides;
}

void Parser::parseFormals(Definition& definition) {
    std::vector<FormalParameter> formals;
    const bool isBracketed = lexer_.accept(TokenKind::OpenParenthesis);
    while (!lexer_.atStatementEnd() && !lexer_.is(TokenKind::CloseParenthesis) && !definition.takesExtras) {
        if (lexer_.accept(TokenKind::Ellipsis)) {
            definition.takesExtras = true;
            continue;
        }
        const FormalParameter formal = parseFormal();
        for (const FormalParameter& earlier : formals)
            if (sameName(earlier.name, formal.name))
                tree_.sources.failAt(formal.variable->position,
                                     concat("the parameter ", quote(formal.name), " is declared twice"));
        if (formals.size() == mostParameters)
            failLimit(concat("a method cannot have more than ", mostParameters, " parameters"));
        formals.push_back(formal);
        lexer_.accept(TokenKind::Comma);
    }
    if (isBracketed)
        lexer_.expect(TokenKind::CloseParenthesis, "')'");
    definition.parameters = tree_.nodes.copyArray(formals);
}

FormalParameter Parser::parseFormal() {
    FormalParameter formal;
    if (lexer_.accept(TokenKind::At))
        formal.mode = Mode::Target;
    else if (lexer_.accept(TokenKind::Star))
        formal.mode = lexer_.accept(TokenKind::Star) ? Mode::Identity : Mode::Output;
    if (!lexer_.is(TokenKind::Name))
        lexer_.failExpecting("a parameter's name");
    const std::size_t start = lexer_.token().start;
    formal.name = lexer_.text().substr(start, joinedNameEnd(lexer_.text(), start, "-:") - start);
    formal.variable = formal.mode == Mode::Target && lexer_.isWord("this")
                          ? tree_.make(NodeKind::This, lexer_.position())
                          : expressions_.makeVariable(formal.name, lexer_.position());
    lexer_.seek(start + formal.name.size());
    if (formal.mode != Mode::Target && lexer_.accept(TokenKind::Assign))
        formal.fallback = expressions_.parseDefault();
    return formal;
}

void Parser::parseModifier(const Head& head) {
    Definition& definition = *state_.definition;
    lexer_.seek(head.end);
    if (head.tag == Tag::Inherit)
        parseInherit(definition);
    definition.isHtml = definition.isHtml || head.tag == Tag::DefHtml;
    definition.isAutoClose = definition.isAutoClose || head.tag == Tag::DefAutoClose;
    definition.isStartup = definition.isStartup || head.tag == Tag::DefStartup;
    definition.usesSession = definition.usesSession || head.tag == Tag::DefUsesSession;
    if (head.tag == Tag::DefWysiwyg) {
        const std::size_t first = state_.pending.size();
        expressions_.parseTagArguments();
        state_.pending.resize(first);
    }
    endStatement();
}

void Parser::parseInherit(Definition& definition) {
    makeClass(definition);
    do {
        const Token name = lexer_.expect(TokenKind::Name, "a class's name");
        const Scope::Symbol* base = nullptr;
        for (const Scope* scope = definition.owner; scope != nullptr && base == nullptr; scope = scope->outer)
            base = scope->find(name.text);
        base = base != nullptr ? base : tree_.findTopLevel(name.text, isLibrary_);
        if (base != nullptr && *base == &definition)
            lexer_.failAt(name.start, concat("the class ", quote(name.text), " cannot inherit from itself"));
        if (base != nullptr && (*base)->members != nullptr) {
            readClass(**base, state_.options);
            definition.members->inherit(*base);
            tree_.arena.account(definition.members->ancestors.size() * sizeof(void*));
            if (definition.callable != &definition && (*base)->callable != nullptr)
                definition.callable = (*base)->callable;
        } else if (equalsIgnoringCase(name.text, "Page")) {
            definition.members->inheritsPage = true;
        } else if (!equalsIgnoringCase(name.text, "Object")) {
            NearestName nearest(name.text);
            nearest.consider("Object");
            for (const Definition* candidate : tree_.definitions)
                nearest.consider(candidate->members != nullptr ? candidate->name : "");
            lexer_.failAt(name.start, concat("no class ", quote(name.text), " is defined before this point"),
                          base != nullptr ? "a method becomes a class through <inherit Object>" : nearest.suggestion());
        }
        lexer_.accept(TokenKind::Comma);
    } while (!lexer_.atStatementEnd());
}

void Parser::checkDefinition(const Definition& definition) const {
    requireSameKind(tree_, definition, definition.replaced);
    if (const Node* code = definition.callable != &definition ? firstCode(*definition.body) : nullptr)
        tree_.sources.failAt(code->position, "a defclass holds only definitions",
                             "use def with inherit for a constructor");
    bool hasIdentity = false;
    for (const FormalParameter& formal : definition.parameters) {
        if (formal.mode == Mode::Identity && (definition.members == nullptr || std::exchange(hasIdentity, true)))
            tree_.sources.failAt(formal.variable->position, "only a constructor can have an id parameter, and only one",
                                 hasIdentity ? "" : "add <inherit Object>");
    }
}

/// The content becomes a method of its own, which the page calls before anything else, dropping its output.
Node* Parser::parseStartup(const Head& head) {
    Definition& definition = *tree_.arena.make<Definition>(head.name, head.position, false, isLibrary_);
    definition.callable = &definition;
    tree_.addDefinition(definition);
    ++state_.entanglements;
    DefinitionScope reading(state_, definition);
    reading.finish(parseContent(head, {}));
    Node* const call = tree_.make(NodeKind::Startup, head.position);
    call->definition = &definition;
    state_.startups.push_back(tree_.make(NodeKind::Collect, head.position, {makeCall("<text>", head.position), call}));
    return nullptr;
}

} // namespace heitml
