// The parser's steps once more, for one that has an ExtentObserver.
#include "syntax/extent_observer.hpp"
#include "syntax/parser.hpp"

#include <vector>

namespace heitml {

TextScanner::Piece Parser::scanAndReport(char stop) {
    std::vector<Resumption> resumptions;
    scanner_.resumptions = &resumptions;
    const TextScanner::Piece piece = scanner_.scan(textOffset_, stop);
    scanner_.resumptions = nullptr;
    extents_->noteText(lexer_.file(), textOffset_, piece.end, piece.text.size(), resumptions);
    return piece;
}

Node* Parser::parseAndReport(const Head& head) {
    using Ending = ExtentObserver::Statement::Ending;
    const bool isTag = head.kind == Head::Kind::Builtin || head.kind == Head::Kind::UserTag;
    const std::size_t start =
        head.kind == Head::Kind::EndTag ? head.position - lexer_.file().base : lexer_.token().start;
    Node* const node = parseStatement(head);
    ExtentObserver::Statement statement{start, textOffset_, isTag ? head.name : "", head.isFirstInBrackets};
    // Where an end tag is left out, the next statement has been looked at already.
    if (hasHead_ && (head_.isFirstInBrackets || head_.kind == Head::Kind::EndOfText)) {
        statement.ending = Ending::Implied;
    } else if (isInBrackets_) {
        statement.ending = Ending::InBrackets;
        statement.end = hasHead_ ? head_.position - lexer_.file().base : lexer_.token().start;
    }
    extents_->noteStatement(lexer_.file(), statement);
    return node;
}

} // namespace heitml
