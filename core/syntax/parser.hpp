// Statements, by recursive descent; one Parser reads one file. Text and tags form a single stream of statements, so a
// block may open and close in different brackets. The parser tracks definitions as it goes, since they decide what is a
// tag. Its parts: parser.cpp (the stream), includes.cpp, control_tags.cpp, collecting_tags.cpp, definitions.cpp,
// tag_calls.cpp and, for tools, extents.cpp and recovery.cpp.
#pragma once

#include "syntax/builtin_tags.hpp"
#include "syntax/expression_parser.hpp"
#include "syntax/lexer.hpp"
#include "syntax/parse_state.hpp"
#include "syntax/text_scanner.hpp"

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_set>
#include <vector>

namespace heitml {

class Parser : private TagNames {
public:
    Parser(const SourceFile& file, ParseState& state);

    /// The whole file, as a Block.
    Node* parseFile();
    /// The parameters and body of a definition in this file that parseFile() passed over or did not keep.
    void parseDeferred(Definition& definition, Extent extent);

    [[nodiscard]] bool isTag(std::string_view name) const override;
    [[nodiscard]] bool isUserTag(std::string_view name) const override;
    void noteUnknownTag(std::string_view name) const override;

private:
    /// How a statement starts.
    struct Head {
        enum class Kind : std::uint8_t { EndOfText, EndTag, Builtin, UserTag, Print, Expression };
        Kind kind = Kind::EndOfText;
        Tag tag = Tag::None;
        const Scope::Symbol* symbol = nullptr;
        std::string_view name{};
        Position position = 0;
        /// The offset after the name.
        std::size_t end = 0;
        bool isFirstInBrackets = false;
    };

    /// A block whose end has not been reached.
    struct OpenBlock {
        std::string_view name{};
        Position position = 0;
        OpenBlock* outer = nullptr;
        bool isAutoClose = false;
        bool acceptsModifiers = false;
        bool startsInAttribute = false;
        /// Ends the block's text, for a value in an HTML-style call.
        char stop = '\0';
        /// The class, when the block is a constructor's content.
        const Scope::Symbol* constructed = nullptr;
        /// The first string constant among that call's arguments.
        std::string_view label{};
        Scope* overrides = nullptr;
    };

    /// A tag's `name=…`, which may be written once, in any order with the others.
    struct NamedOption {
        std::string_view name;
        Node* (ExpressionParser::*parse)();
        bool isRequired = false;
        Node* value = nullptr;
    };

    // parser.cpp
    Node* parseBlock(OpenBlock& block);
    bool takeStatement(OpenBlock& block, std::size_t first);
    Node* parseContent(const Head& head);
    Node* parseContent(const Head& head, TextMode mode);
    void readHead(char stop);
    void classifyName();
    [[nodiscard]] bool continuesAsValue() const;
    [[nodiscard]] Tag builtinTag(std::string_view name) const;
    [[nodiscard]] bool endsBlock(const OpenBlock& block) const;
    Node* parseStatement(const Head& head);
    Node* parseBuiltin(const Head& head);
    bool endStatement();
    bool acceptSection(Tag tag);
    void closeBlock(const OpenBlock& block);
    [[noreturn]] void failUnexpectedHead(const OpenBlock* block) const;
    [[noreturn]] void failUnknownTag(const Node& name) const;
    void explainSpacedGreater(Error& error) const;
    Node* parseVerbatim(const Head& head);
    Node* parsePrint(const Head& head);
    void parseOptions(std::span<NamedOption> options, std::string_view suggestion = {});
    void followContentType(const Node& statement);
    Node* makeCall(std::string_view name, Position position, std::initializer_list<Node*> arguments = {});

    // includes.cpp
    Node* parseInclude(const Head& head);
    std::string_view parseIncludeName(const Head& head);
    bool parseIncludeCondition();

    // control_tags.cpp
    Node* parseCondition();
    Node* noteEnd(Node* expression);
    [[nodiscard]] bool isInLoop() const;
    Node* parseIf(const Head& head);
    Node* parseWhile(const Head& head);
    Node* parseFor(const Head& head);
    Node* parseForIn(const Head& head);
    Node* finishLoop(const Head& head, NodeKind kind, std::initializer_list<Node*> header);
    Node* parseTry(const Head& head);

    // collecting_tags.cpp
    Node* parseEngineCall(const Head& head, std::string_view function);
    Node* parseCollected(const Head& head, Node* opener, TextMode mode = {});
    Node* parseDocument(const Head& head, std::string_view function);
    Node* parseAssign(const Head& head);
    Node* parseQuery(const Head& head);
    Node* parseList(const Head& head);
    Node* parseUpdate(const Head& head);
    Node* parseShell(const Head& head);
    Node* parseSession(const Head& head);

    // definitions.cpp
    Node* parseDefinition(const Head& head);
    void parseFormalsAndBody(Definition& definition, const Head& head);
    void enter(Definition& definition);
    bool skipLibraryBody(Definition& definition, const Head& head);
    bool skipSoundBody(Definition& definition);
    void parseAndForget(Definition& definition, const Head& head);
    bool isHook(const OpenBlock& call, std::string_view name, bool isEnvironment);
    void checkHook(const Definition& definition) const;
    Scope* ownerFor(std::string_view name, bool isEnvironment);
    void parseFormals(Definition& definition);
    FormalParameter parseFormal();
    void parseModifier(const Head& head);
    void makeClass(Definition& definition);
    void parseInherit(Definition& definition);
    void parseHooks(const Head& head);
    void dropBlankText(const Node& body) const;
    void checkDefinition(const Definition& definition) const;
    Node* parseStartup(const Head& head);

    // released/released_names.cpp
    bool isHookBeforeEdition3(const Definition& called, const Definition& method, bool isEnvironment);

    // tag_calls.cpp
    Node* parseTagCall(const Head& head);
    void markAuthoredCode(std::size_t firstArgument);
    Node* parseCallEnv(const Head& head);
    void parseHtmlArguments(const Head& head);
    Node* parseHtmlValue(const Head& head, std::string_view name, std::size_t& offset);

    // extents.cpp
    TextScanner::Piece scanAndReport(char stop);
    Node* parseAndReport(const Head& head);

    // recovery.cpp
    void noteStretch(std::size_t start, bool isText, std::string_view continuedTag = {});
    bool takeStatementLeniently(OpenBlock& block, std::size_t first);
    void rejectStrayHead(const OpenBlock& block) const;
    void skipStretch();
    void reportUnclosed(const OpenBlock& block) const;

    ParseState& state_;
    SyntaxTree& tree_;
    const bool isLibrary_;
    /// Those of this file.
    const Rules rules_;
    ExtentObserver* const extents_ = isLibrary_ ? nullptr : state_.options.extents;
    Lexer lexer_;
    TextScanner scanner_;
    ExpressionParser expressions_;
    bool isInBrackets_ = false;
    /// Where text goes on, when not in brackets.
    std::size_t textOffset_;
    /// The statement that has been looked at but not taken, if hasHead_.
    Head head_;
    bool hasHead_ = false;
    /// The latest `>` amid statements that was probably meant to compare, and so made text of the rest; or 0.
    Position doubtfulGreater_ = 0;
    /// The last `if` that directly follows an `else`, which is the likely cause if an <if> stays open.
    Position elseIf_ = 0;
    /// The latest statement or piece of text that was begun.
    std::size_t stretchStart_ = 0;
    bool isStretchText_ = true;
    OpenBlock* innermost_ = nullptr;
    /// White space in `verbatim`, which no definition drops.
    std::unordered_set<Position> keptBlanks_;
    /// What this file calls by a bare name, once isHookBeforeEdition3() has had to ask.
    std::optional<std::unordered_set<std::string>> namesCalled_;
    /// By class and label.
    NameMap<NameMap<std::size_t>> variantCounts_;
};

/// Hands the file over to the tree.
const SourceFile& addSource(ParseState& state, std::unique_ptr<SourceFile> file);
/// Fails if one is a `def` and the other a `defenv`, unless the page's wins over the library's. `previous` may be null.
void requireSameKind(const SyntaxTree& tree, const Definition& definition, const Definition* previous);
/// After a page's include of a library file, the names that it had in release 1.0 replace the page's earlier ones.
void claimReleasedNames(SyntaxTree& tree, const SourceFile& libraryFile);

} // namespace heitml
