// include and includeonce, and how a file enters the tree.
#include "syntax/parser.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/failure.hpp"
#include "syntax/parse_listener.hpp"
#include "syntax/sound_definitions.hpp"
#include "syntax/source_observer.hpp"

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <utility>

namespace heitml {
namespace {

void rejectCycle(const SourceSet& sources, const SourceFile& included, Position site) {
    std::string chain = included.name;
    for (std::optional<Position> at = site; at; at = sources.fileAt(*at).includedAt) {
        chain = concat(sources.fileAt(*at).name, " -> ", chain);
        if (sources.fileAt(*at).identity == included.identity)
            fail(concat("include cycle: ", chain), "<includeonce> skips a file that is already included");
    }
}

/// A request logs this too, so it is no matter for the observer alone.
void warnOfStrayByte(const ParseState& state, const SourceFile& file) {
    constexpr std::size_t mostWarnings = 100;
    const Position position = file.base + static_cast<Position>(file.strayOffset);
    std::string message =
        concat("the file is read as ", file.encoding, ", but here is a stray byte that is not valid in it");
    std::string cure = "type the character again, and save the file as UTF-8";
    if (state.observer != nullptr)
        state.observer->noteStrayByte(position, std::move(message), std::move(cure));
    else if (state.tree.warnings.size() < mostWarnings)
        state.tree.warnings.push_back(state.tree.makeWarning(position, std::move(message), std::move(cure)));
}

} // namespace

const SourceFile& addSource(ParseState& state, std::unique_ptr<SourceFile> file) {
    SyntaxTree& tree = state.tree;
    const SourceFile& added = tree.sources.add(std::move(file));
    if (state.soundDefinitions() != nullptr)
        state.soundDefinitions()->noteSource(added);
    tree.includedFiles.insert(added.identity);
    tree.arena.account(sizeof(SourceFile) + added.text.size());
    if (added.strayOffset != std::string::npos)
        warnOfStrayByte(state, added);
    return added;
}

Node* Parser::parseInclude(const Head& head) {
    ++state_.entanglements;
    if (state_.options.loader == nullptr)
        tree_.sources.failAt(head.position, "source that is run with the heitml format cannot include files");
    const char next = lexer_.at(skipBlank(lexer_.text(), head.end));
    if (head.tag == Tag::Include && (next == '>' || next == ';')) {
        lexer_.seek(head.end);
        return tree_.make(NodeKind::RunInclude, head.position,
                          {parseCollected(head, makeCall("<text>", head.position))});
    }
    const std::string_view name = parseIncludeName(head);
    const bool isWanted = parseIncludeCondition();
    if (!head.isFirstInBrackets || lexer_.is(TokenKind::Semicolon))
        tree_.sources.failAt(head.position, concat("<", head.name, "> with a file name needs brackets of its own"));
    endStatement();
    if (!isWanted)
        return nullptr;
    std::unique_ptr<SourceFile> file;
    bool isRepeated = false;
    try {
        file = state_.options.loader->load(name, lexer_.file());
        tree_.arena.spend(1000 + file->text.size());
        if (state_.options.listener != nullptr)
            state_.options.listener->noteInclude(head.position, *file);
        isRepeated = (head.tag == Tag::IncludeOnce || file->isLibrary) && tree_.hasIncluded(file->identity);
        if (!isRepeated)
            rejectCycle(tree_.sources, *file, head.position);
    } catch (Failure& failure) {
        if (!failure.isLocated())
            tree_.sources.place(failure.error, head.position);
        throw;
    }
    const SourceFile* source = file.get();
    Node* content = nullptr;
    if (!isRepeated) {
        file->includedAt = head.position;
        source = &addSource(state_, std::move(file));
        Parser included(*source, state_);
        // What is no comment here, as in a shell command, is none in the included text either.
        included.scanner_.mode = included.isLibrary_ ? TextMode() : scanner_.mode;
        content = included.parseFile();
    }
    if (source->isLibrary && !isLibrary_ && !rules_.pageNamesWin)
        claimReleasedNames(tree_, *source);
    return content;
}

/// In the library, `if=RULE` or `unless=RULE` after the name makes the include depend on a rule of the page's. A file
/// that is not wanted is not even read.
bool Parser::parseIncludeCondition() {
    const bool wanted = lexer_.isWord("if");
    if (!isLibrary_ || (!wanted && !lexer_.isWord("unless")))
        return true;
    lexer_.advance();
    lexer_.expect(TokenKind::Assign, "'='");
    return state_.options.rules.has(lexer_.expect(TokenKind::Name, "a rule's name").text) == wanted;
}

/// A file's name need not be made of tokens, so it is read from the text.
std::string_view Parser::parseIncludeName(const Head& head) {
    const std::string_view text = lexer_.text();
    std::size_t start = skipBlank(text, head.end);
    if (const std::size_t end = identifierEnd(text, start);
        equalsIgnoringCase(text.substr(start, end - start), "name") && lexer_.at(skipBlank(text, end)) == '=')
        start = skipBlank(text, skipBlank(text, end) + 1);
    if (lexer_.at(start) == '"' || lexer_.at(start) == '\'') {
        lexer_.seek(start);
        return lexer_.expect(TokenKind::String, "a file's name").text;
    }
    std::size_t end = std::min(text.find_first_of(" \t\f\r\n;>", start), text.size());
    end -= end > start && text.substr(end - 1).starts_with("/>") ? 1U : 0U;
    lexer_.seek(end);
    if (end == start)
        lexer_.failExpecting("a file's name");
    return text.substr(start, end - start);
}

} // namespace heitml
