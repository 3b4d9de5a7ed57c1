#include "syntax/parser.hpp"

#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/habits.hpp"
#include "syntax/elements.hpp"
#include "syntax/source_observer.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace heitml {
namespace {

bool isBlankText(const Node* node) {
    return node->kind == NodeKind::Text && trimSpace(node->text).empty();
}

/// The last definition of a name wins everywhere, so one of the page's would change what the guard decides.
void refuseReplacedDefinitions(const SyntaxTree& tree, std::size_t countOfGuards) {
    for (const Definition* definition : std::span(tree.definitions).first(countOfGuards)) {
        const bool isOwn = definition->owner == nullptr && !definition->isLibrary;
        const Scope::Symbol* const symbol = isOwn ? tree.findTopLevel(definition->name, false) : nullptr;
        const Definition* const winner = symbol != nullptr ? *symbol : nullptr;
        if (winner != nullptr && std::ranges::count(std::span(tree.definitions).first(countOfGuards), winner) == 0 &&
            tree.sources.fileAt(winner->position).identity != tree.sources.fileAt(definition->position).identity)
            tree.sources.failAt(winner->position, concat("the guard has defined ", quote(definition->name), " already"),
                                "give this one another name");
    }
}

/// They come before all that the page runs, even its `stdinit`. The blanks between their tags are no output.
void parseGuards(ParseState& state, const SourceFile& page) {
    for (std::unique_ptr<SourceFile>& file : state.options.loader->takeGuards()) {
        if (file->identity == page.identity)
            continue;
        const Node* const guard = Parser(addSource(state, std::move(file)), state).parseFile();
        std::ranges::remove_copy_if(guard->children(), std::back_inserter(state.startups), isBlankText);
    }
}

} // namespace

void parse(SyntaxTree& tree, std::unique_ptr<SourceFile> file, const ParseOptions& options) {
    tree.rules = options.rules;
    Variables variables;
    ParseState state{tree, options, &tree.main, &variables, options.observer};
    const SourceFile& source = addSource(state, std::move(file));
    if (options.loader != nullptr)
        parseGuards(state, source);
    const std::size_t definedByGuards = tree.definitions.size();
    Node* const body = Parser(source, state).parseFile();
    refuseReplacedDefinitions(tree, definedByGuards);
    if (source.isLibrary && !options.rules.pageNamesWin)
        claimReleasedNames(tree, source);
    state.startups.push_back(body);
    tree.main.body = state.startups.size() == 1 ? body : tree.make(NodeKind::Block, source.base, state.startups);
    tree.main.variables = tree.nodes.copyArray(variables.names());
    tree.main.callable = &tree.main;
    state.unknownTags.report(tree, options);
}

void parseDeferred(SyntaxTree& tree, Definition& definition, Extent extent, const ParseOptions& options) {
    ParseState state{tree, options, nullptr, nullptr, nullptr};
    if (definition.owner == nullptr)
        state.horizon = definition.number;
    Parser(tree.sources.fileAt(definition.position), state).parseDeferred(definition, extent);
}

void readClass(const Definition& definition, const ParseOptions& options) {
    if (!definition.isUnread)
        return;
    // A tree owns its definitions, and hands them and itself out as constant.
    auto& tree = const_cast<SyntaxTree&>(*definition.tree);
    auto& unread = const_cast<Definition&>(definition);
    unread.isUnread = false;
    ++tree.classesRead;
    parseDeferred(tree, unread, Extent::Whole, options);
}

Parser::Parser(const SourceFile& file, ParseState& state)
    : state_(state), tree_(state.tree), isLibrary_(file.isLibrary), rules_(tree_.rulesOf(file)),
      lexer_(file, tree_.sources, tree_.arena), scanner_(lexer_, *this, tree_.arena, rules_),
      expressions_(lexer_, state, rules_), textOffset_(file.start) {
    if (state.observer != nullptr && !isLibrary_)
        scanner_.observer = &state.observer->watch(file);
}

Node* Parser::parseFile() {
    try {
        OpenBlock file;
        Node* const block = parseBlock(file);
        if (head_.kind != Head::Kind::EndOfText)
            failUnexpectedHead(nullptr);
        // The library holds only definitions, and the line breaks between them are no output.
        return isLibrary_ ? tree_.make(NodeKind::Block, block->position) : block;
    } catch (Failure& failure) {
        if (!failure.isLocated())
            tree_.sources.place(failure.error, isInBrackets_ ? lexer_.position() : lexer_.positionOf(textOffset_));
        explainSpacedGreater(failure.error);
        throw;
    }
}

/// In `<if ok > yes</if>`, the error shows only after the `>` that caused it.
void Parser::explainSpacedGreater(Error& error) const {
    if (isInBrackets_ && !isStretchText_ && expressions_.latestSpacedGreater() > stretchStart_ &&
        error.suggestion.empty())
        error.suggestion = "a '>' between blanks compares; to end the tag there, take out the blank before it";
}

Tag Parser::builtinTag(std::string_view name) const {
    const BuiltinTag* const builtin = findBuiltinTag(name);
    if (builtin == nullptr)
        return Tag::None;
    const bool isInForce = isLibrary_ || builtin->standing == BuiltinTag::Standing::Fixed ||
                           (builtin->standing == BuiltinTag::Standing::Addition && !isUserTag(name));
    return isInForce ? builtin->tag : Tag::None;
}

bool Parser::isTag(std::string_view name) const {
    if (builtinTag(name) != Tag::None || isUserTag(name))
        return true;
    if (state_.observer != nullptr)
        state_.observer->noteHtmlTag(lexer_.file(), name, state_.definition->innerScope());
    return false;
}

bool Parser::isUserTag(std::string_view name) const {
    return state_.findCallable(name, isLibrary_) != nullptr;
}

void Parser::noteUnknownTag(std::string_view name) const {
    // An attribute's own text may hold anything, but in a block that starts there, a `<` is most likely ours.
    const bool isAttributesText =
        scanner_.mode.state == TextMode::State::AttributeValue && !innermost_->startsInAttribute;
    if (isAttributesText || isStandardElement(name))
        return;
    ++state_.entanglements; // Whether it is wrong depends on the rest of the page.
    if (!state_.isOutsideHtml)
        state_.unknownTags.add(name, lexer_.positionOf(static_cast<std::size_t>(name.data() - lexer_.text().data())),
                               state_.definition->innerScope());
}

/// Reads statements up to an end tag, a section or the end of the text, and leaves that in head_.
Node* Parser::parseBlock(OpenBlock& block) {
    std::optional<NestingGuard> guard;
    if (state_.depth > 0 || !block.name.empty() || lexer_.file().includedAt)
        guard.emplace(state_);
    block.outer = std::exchange(innermost_, &block);
    block.startsInAttribute =
        scanner_.mode.state == TextMode::State::AttributeValue && block.stop == '\0' && !block.name.empty();
    const std::size_t first = state_.pending.size();
    const bool isLenient = state_.options.listener != nullptr;
    const bool wasOutsideHtml = state_.isOutsideHtml;
    const unsigned outerTags = std::exchange(state_.openTags, state_.openTags + (block.name.empty() ? 0 : 1));
    for (bool goesOn = true; goesOn;)
        goesOn = isLenient ? takeStatementLeniently(block, first) : takeStatement(block, first);
    state_.openTags = outerTags;
    if (!block.name.empty())
        state_.isOutsideHtml = wasOutsideHtml;
    innermost_ = block.outer;
    return state_.finishNode(NodeKind::Block, block.position, first);
}

/// Adds a statement to the block's pending nodes, which start at `first`. False at the block's end.
bool Parser::takeStatement(OpenBlock& block, std::size_t first) {
    if (!hasHead_)
        readHead(block.stop);
    if (endsBlock(block))
        return false;
    hasHead_ = false;
    const Head head = head_;
    if (isModifier(head.tag)) {
        const auto before = std::span(state_.pending).subspan(first);
        if (!block.acceptsModifiers || !std::all_of(before.begin(), before.end(), isBlankText))
            tree_.sources.failAt(head.position,
                                 concat("<", head.name, "> must directly follow the opening tag of a definition"));
        state_.pending.resize(first);
        parseModifier(head);
    } else if (Node* const statement = extents_ == nullptr ? parseStatement(head) : parseAndReport(head)) {
        state_.pending.push_back(statement);
    }
    return true;
}

/// The rest of the opening tag, the content and the end tag of a block without sections.
Node* Parser::parseContent(const Head& head) {
    if (endStatement())
        return tree_.make(NodeKind::Block, head.position);
    OpenBlock block{head.name, head.position};
    Node* const content = parseBlock(block);
    closeBlock(block);
    return content;
}

/// The same, for content that is no part of the text around it.
Node* Parser::parseContent(const Head& head, TextMode mode) {
    const TextMode outer = std::exchange(scanner_.mode, mode);
    Node* const content = parseContent(head);
    scanner_.mode = outer;
    return content;
}

/// Adds any text up to the next statement to the pending nodes, and looks at how that statement starts.
void Parser::readHead(char stop) {
    hasHead_ = true;
    head_ = {};
    while (isInBrackets_ && lexer_.atStatementEnd())
        endStatement();
    if (!isInBrackets_) {
        noteStretch(textOffset_, true);
        const TextScanner::Piece piece = extents_ == nullptr ? scanner_.scan(textOffset_, stop) : scanAndReport(stop);
        if (!piece.text.empty())
            state_.pending.push_back(tree_.makeNamed(NodeKind::Text, lexer_.positionOf(textOffset_), piece.text));
        textOffset_ = piece.end;
        head_.position = lexer_.positionOf(piece.end);
        if (piece.statement == 0)
            return;
        isInBrackets_ = head_.isFirstInBrackets = true;
        lexer_.seek(piece.statement);
    }
    noteStretch(lexer_.token().start, false);
    head_.position = lexer_.position();
    head_.end = lexer_.token().end;
    if (lexer_.is(TokenKind::Question)) {
        head_.kind = Head::Kind::Print;
    } else if (lexer_.accept(TokenKind::Slash)) {
        if (!lexer_.is(TokenKind::Name))
            lexer_.failExpecting("a tag's name after '/'");
        classifyName();
        head_.kind = Head::Kind::EndTag;
    } else if (lexer_.is(TokenKind::Name)) {
        classifyName();
        if (!head_.isFirstInBrackets && head_.kind != Head::Kind::Expression && continuesAsValue())
            head_ = {Head::Kind::Expression};
    } else {
        head_.kind = Head::Kind::Expression;
    }
}

/// Whether the statement's first name is a variable, though a tag has that name too.
bool Parser::continuesAsValue() const {
    const std::size_t offset = skipBlank(lexer_.text(), head_.end);
    const char next = lexer_.at(offset);
    if (next == '[') // Or else an array is the tag's first argument.
        return state_.variables->has(head_.name) || (offset == head_.end && head_.kind == Head::Kind::UserTag);
    const bool isSign = next == '+' || next == '-' || next == '*' || next == '/' || next == '%';
    return next == '=' || next == '.' || (isSign && lexer_.at(offset + 1) == '=');
}

void Parser::classifyName() {
    const Token& token = lexer_.token();
    const std::size_t joinedEnd = joinedNameEnd(lexer_.text(), token.start, "-:");
    const std::string_view joined = lexer_.text().substr(token.start, joinedEnd - token.start);
    head_.name = joinedEnd > token.end && isUserTag(joined) ? joined : token.text;
    head_.end = token.start + head_.name.size();
    head_.tag = builtinTag(head_.name);
    head_.symbol = head_.tag == Tag::None ? state_.findCallable(head_.name, isLibrary_) : nullptr;
    head_.kind = head_.tag != Tag::None    ? Head::Kind::Builtin
                 : head_.symbol != nullptr ? Head::Kind::UserTag
                                           : Head::Kind::Expression;
}

bool Parser::endsBlock(const OpenBlock& block) const {
    if (head_.kind == Head::Kind::UserTag) {
        for (const OpenBlock* open = &block; open != nullptr && open->isAutoClose; open = open->outer)
            if (sameName(open->name, head_.name))
                return true;
        return false;
    }
    // The session tag has an end tag in old pages and none in later ones; parseStatement skips it.
    if (head_.kind == Head::Kind::EndTag)
        return head_.tag != Tag::Session;
    return head_.kind == Head::Kind::EndOfText || isSection(head_.tag);
}

/// Takes the `;` or closing bracket after a statement. True for `/>`.
bool Parser::endStatement() {
    if (lexer_.accept(TokenKind::Semicolon))
        return false;
    if (!lexer_.is(TokenKind::Close) && !lexer_.is(TokenKind::EmptyClose))
        lexer_.failExpecting(
            "';' or '>'", lexer_.is(TokenKind::Assign) ? "compare with ==, or put an assignment in parentheses" : "");
    isInBrackets_ = false;
    textOffset_ = lexer_.token().end;
    return lexer_.is(TokenKind::EmptyClose);
}

bool Parser::acceptSection(Tag tag) {
    if (head_.kind != Head::Kind::Builtin || head_.tag != tag)
        return false;
    hasHead_ = false;
    lexer_.seek(head_.end);
    return true;
}

void Parser::closeBlock(const OpenBlock& block) {
    const bool isOwnEndTag = head_.kind == Head::Kind::EndTag && sameName(head_.name, block.name);
    if (isOwnEndTag) {
        hasHead_ = false;
        lexer_.seek(head_.end);
        endStatement();
    } else if (!block.isAutoClose) {
        if (state_.options.listener == nullptr)
            failUnexpectedHead(&block);
        reportUnclosed(block);
    }
}

void Parser::failUnexpectedHead(const OpenBlock* block) const {
    if (block != nullptr && head_.kind == Head::Kind::EndOfText && doubtfulGreater_ > block->position)
        tree_.sources.failAt(doubtfulGreater_, concat("<", block->name, "> is never closed, and this '>' ends the tag"),
                             rules_.spacedGreaterCompares ? "to compare, put a blank on each side of it"
                                                          : "to compare, write &gt or use parentheses");
    if (block != nullptr && block->name == "if" && elseIf_ > block->position)
        tree_.sources.failAt(elseIf_, "this opens a second <if>, and only one of the two is closed",
                             habitHint(Habit::Word, "else if"));
    if (block != nullptr && head_.kind == Head::Kind::EndOfText)
        tree_.sources.failAt(block->position, concat("<", block->name, "> is never closed"),
                             concat("add </", block->name, ">", state_.unknownTags.remarkAfter(block->position)));
    const bool isEndTag = head_.kind == Head::Kind::EndTag;
    const std::string found = concat(isEndTag ? "</" : "<", head_.name, ">");
    const Definition* const callee = head_.symbol == nullptr ? nullptr : (*head_.symbol)->callable;
    if (isEndTag && callee != nullptr && !callee->isEnvironment && callee->isLibrary) {
        const std::string hint = habitHint(Habit::Tag, concat("/", head_.name));
        tree_.sources.failAt(head_.position, concat(quote(head_.name), " takes no end tag, and no content"),
                             hint.empty() ? "leave out the end tag, and give it parameters" : hint);
    }
    if (isEndTag && callee != nullptr && !callee->isEnvironment)
        tree_.sources.failAt(head_.position, concat(quote(head_.name), " is defined with def, so it takes no end tag"),
                             concat("define it with defenv, or write <\\/", head_.name, "> for the HTML tag"));
    if (block == nullptr)
        tree_.sources.failAt(head_.position, concat(found, isEndTag ? " closes nothing" : " belongs to no open block"));
    Failure failure(concat("expected </", block->name, ">, found ", found));
    failure.error.notes.push_back(
        {concat("<", block->name, "> was opened here"), tree_.sources.locate(block->position)});
    tree_.sources.place(failure.error, head_.position);
    throw std::move(failure);
}

void Parser::failUnknownTag(const Node& name) const {
    NearestName nearest(name.text);
    suggestBuiltinTags(nearest);
    for (const Definition* definition : tree_.definitions)
        if (!definition->name.starts_with('_') && isUserTag(definition->name))
            nearest.consider(definition->name);
    std::string suggestion = findBuiltinTag(lowerCase(name.text)) != nullptr ? "built-in tags are lower case"
                                                                             : habitHint(Habit::Tag, name.text);
    suggestion = suggestion.empty() ? nearest.suggestion() : suggestion;
    tree_.sources.failAt(name.position, concat("there is no tag ", quote(name.text), " here"),
                         suggestion.empty() ? "a tag is defined before its use" : std::move(suggestion));
}

Node* Parser::parseStatement(const Head& head) {
    switch (head.kind) {
    case Head::Kind::Builtin:
        return parseBuiltin(head);
    case Head::Kind::UserTag:
        return parseTagCall(head);
    case Head::Kind::Print:
        return parsePrint(head);
    case Head::Kind::Expression: {
        Node* const expression = expressions_.parseStatement();
        if (expression->kind == NodeKind::Variable && !lexer_.atStatementEnd())
            failUnknownTag(*expression);
        followContentType(*noteEnd(expression));
        endStatement();
        return expression;
    }
    default:
        lexer_.seek(head.end);
        endStatement();
        return nullptr;
    }
}

Node* Parser::parseBuiltin(const Head& head) {
    if (head.tag == Tag::Include || head.tag == Tag::IncludeOnce)
        return parseInclude(head);
    lexer_.seek(head.end);
    const auto ended = [&](Node* node) {
        endStatement();
        return node;
    };
    switch (head.tag) {
    case Tag::Let: {
        Node* const expression = noteEnd(expressions_.parseStatement());
        followContentType(*expression);
        return ended(expression);
    }
    case Tag::If:
        return parseIf(head);
    case Tag::While:
        return parseWhile(head);
    case Tag::For:
        return parseFor(head);
    case Tag::ForIn:
        return parseForIn(head);
    case Tag::Break:
    case Tag::Continue:
        state_.entanglements += isInLoop() ? 0U : 1U;
        return ended(tree_.make(head.tag == Tag::Break ? NodeKind::Break : NodeKind::Continue, head.position));
    case Tag::Return:
        return ended(tree_.make(NodeKind::Return, head.position,
                                {lexer_.atStatementEnd() ? nullptr : noteEnd(expressions_.parseStatement())}));
    case Tag::Assign:
        return parseAssign(head);
    case Tag::Try:
        return parseTry(head);
    case Tag::CallEnv:
        return parseCallEnv(head);
    case Tag::Verbatim:
        return parseVerbatim(head);
    case Tag::DefBody:
        state_.entanglements += state_.definition->isEnvironment ? 0U : 1U;
        return tree_.make(NodeKind::DefBody, head.position);
    case Tag::DbQuery:
        return parseQuery(head);
    case Tag::DbList:
        return parseList(head);
    case Tag::DbUpdate:
        return parseUpdate(head);
    case Tag::DbDatabase:
        return ended(parseEngineCall(head, "<dbdatabase>"));
    case Tag::Mail:
        return parseDocument(head, "<mail>");
    case Tag::Shell:
        return parseShell(head);
    case Tag::WriteFile:
        return parseDocument(head, "<writefile>");
    case Tag::Session:
        return parseSession(head);
    case Tag::FlashMessages: {
        Node* const call = parseEngineCall(head, "<flashmessages>");
        endStatement();
        return call;
    }
    case Tag::Collect:
        return parseCollected(head, expressions_.parseValue());
    case Tag::Hooks:
        parseHooks(head);
        return ended(nullptr);
    default:
        return parseDefinition(head);
    }
}

Node* Parser::parsePrint(const Head& head) {
    lexer_.seek(head.end);
    constexpr std::string_view printHint = "a value is printed with <? value>, without '=' and without a second '?'";
    if (lexer_.is(TokenKind::Assign))
        lexer_.failExpecting("an expression", std::string(printHint));
    Node* const value = noteEnd(expressions_.parsePrinted());
    if (lexer_.is(TokenKind::Question) && lexer_.at(lexer_.token().end) == '>')
        lexer_.failExpecting("'>'", std::string(printHint));
    scanner_.mode.script.noteValue();
    static constexpr auto formatWords =
        std::to_array<std::pair<std::string_view, std::string_view>>({{"html", "A"}, {"furl", "U"}, {"hstv", "Qh"}});
    const auto* const word = std::find_if(formatWords.begin(), formatWords.end(),
                                          [&](const auto& entry) { return lexer_.isWord(entry.first); });
    Node* print = nullptr;
    if (lexer_.isWord("heitml") || lexer_.isWord("quoted")) {
        print =
            tree_.make(lexer_.isWord("heitml") ? NodeKind::RunSource : NodeKind::PrintQuoted, head.position, {value});
        lexer_.advance();
    } else if (lexer_.isWord("markdown") && lexer_.at(lexer_.token().end) != '(' &&
               !state_.variables->has("markdown")) {
        print = makeCall("<markdown>", head.position, {value});
        lexer_.advance();
    } else if (word != formatWords.end()) {
        print = tree_.make(NodeKind::Print, head.position,
                           {value, tree_.makeNamed(NodeKind::String, lexer_.position(), word->second)});
        lexer_.advance();
    } else {
        const bool hasFormat = !lexer_.atStatementEnd() && !lexer_.is(TokenKind::Assign);
        print = tree_.make(NodeKind::Print, head.position, {value, hasFormat ? expressions_.parseValue() : nullptr});
    }
    endStatement();
    return print;
}

Node* Parser::parseVerbatim(const Head& head) {
    constexpr std::string_view endTag = "</verbatim>";
    if (!lexer_.is(TokenKind::Close) && !lexer_.is(TokenKind::EmptyClose))
        lexer_.failExpecting("'>' after 'verbatim'");
    if (endStatement())
        return nullptr;
    const std::size_t start = textOffset_;
    const std::size_t end = lexer_.text().find(endTag, start);
    if (end == std::string_view::npos)
        tree_.sources.failAt(head.position, "<verbatim> is never closed", "add </verbatim>");
    textOffset_ = end + endTag.size();
    if (trimSpace(lexer_.text().substr(start, end - start)).empty())
        keptBlanks_.insert(head.position);
    return tree_.makeNamed(NodeKind::Text, head.position, lexer_.text().substr(start, end - start));
}

void Parser::parseOptions(std::span<NamedOption> options, std::string_view suggestion) {
    const auto isMissing = [](const NamedOption& option) { return option.isRequired && option.value == nullptr; };
    const auto reject = [&] {
        if (const auto missing = std::ranges::find_if(options, isMissing); missing != options.end())
            lexer_.failExpecting(concat(missing->name, "="), std::string(suggestion));
        std::string wanted;
        for (const NamedOption& option : options)
            if (!option.isRequired)
                wanted += concat(wanted.empty() ? "" : ", ", option.name, "=");
        lexer_.failExpecting(concat(wanted, " or the end of the tag"), std::string(suggestion));
    };
    while (lexer_.accept(TokenKind::Comma) || !lexer_.atStatementEnd()) {
        const auto option = std::ranges::find_if(options, [&](const auto& named) { return lexer_.isWord(named.name); });
        if (option == options.end() || option->value != nullptr || expressions_.acceptKeyword().empty())
            reject();
        option->value = (expressions_.*option->parse)();
    }
    if (std::ranges::any_of(options, isMissing))
        reject();
}

/// After `contenttype("text/javascript")` the text is a script, though no `<script>` says so.
void Parser::followContentType(const Node& statement) {
    const Node* const given = responseTypeSetBy(statement);
    if (given == nullptr)
        return;
    const std::string type = mediaTypeOf(given);
    if (rules_.unknownTagsFail && type != "text/html") {
        ++state_.entanglements;
        tree_.setsOtherType = state_.isOutsideHtml = true;
        if (state_.openTags == 0 || type.ends_with("xml"))
            state_.unknownTags.excuseAll();
    }
    // Which text is a comment in edition 1 depends on this, so no other way to set the type may count.
    if (statement.childCount == 1 && given == &statement[0] && scanner_.mode.state == TextMode::State::Markup &&
        (type.ends_with("script") || type.ends_with("/css")))
        scanner_.mode = {TextMode::State::Script, '\0', type.ends_with("/css") ? "style" : "script"};
}

Node* Parser::makeCall(std::string_view name, Position position, std::initializer_list<Node*> arguments) {
    return tree_.makeNamed(NodeKind::Call, position, name, arguments);
}

} // namespace heitml
