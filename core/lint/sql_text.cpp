#include "lint/sql_text.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"

#include <algorithm>
#include <array>

namespace heitml {
namespace {

/// How far from a value its comparison is looked for.
constexpr std::size_t reach = 1000;

constexpr auto numberFunctions =
    std::to_array<std::string_view>({"abs", "avg", "ceil", "count", "floor", "instr", "julianday", "length", "max",
                                     "min", "round", "sum", "total", "unixepoch"});

bool isInName(char character) {
    return isLetterOrDigit(character) || character == '_' || character == '.' || character == '"' ||
           !isAscii(character);
}

std::string_view takeLastWord(std::string_view& text) {
    text = trimSpace(text);
    const auto size = static_cast<std::size_t>(std::find_if_not(text.rbegin(), text.rend(), isInName) - text.rbegin());
    const std::string_view word = text.substr(text.size() - size);
    text = trimSpace(text.substr(0, text.size() - size));
    return word;
}

std::string_view firstWord(std::string_view text) {
    return text.substr(0, static_cast<std::size_t>(std::ranges::find_if_not(text, isInName) - text.begin()));
}

bool isNumberFunction(std::string_view name) {
    return std::ranges::find(numberFunctions, name) != numberFunctions.end();
}

bool isArithmetic(char sign) {
    return sign == '+' || sign == '-' || sign == '*' || sign == '/' || sign == '%';
}

/// Whether the expression that starts here is a call of such a function, or a sum or product.
bool startsWithNumber(std::string_view text) {
    text = trimSpace(text);
    while (text.starts_with('(') || firstWord(text) == "select")
        text = trimSpace(text.substr(text.starts_with('(') ? 1 : firstWord(text).size()));
    const std::string_view word = firstWord(text);
    const std::string_view rest = trimSpace(text.substr(word.size()));
    if (word.empty() || rest.empty())
        return false;
    if (word == "coalesce" || word == "ifnull")
        return startsWithNumber(rest) || rest.find(", 0)") < rest.find(')') || rest.find(",0)") < rest.find(')');
    return rest.starts_with('(') ? isNumberFunction(word) : isArithmetic(rest.front()) && !rest.starts_with("->");
}

/// Takes the comparison that the text ends in, if it does.
bool takeComparison(std::string_view& before) {
    const std::size_t size = before.size();
    if (before.ends_with("->") || before.ends_with("->>"))
        return false;
    before = before.substr(0, before.find_last_not_of("<>=!") + 1);
    if (before.size() < size)
        return true;
    std::string_view word = takeLastWord(before);
    if (word == "and") {
        before = before.substr(0, before.find_last_not_of("?'0123456789. ") + 1);
        word = takeLastWord(before);
    }
    if (before.ends_with(" not"))
        takeLastWord(before);
    return word == "between";
}

} // namespace

bool SqlText::isStatement(const Node& node) {
    return node.kind == NodeKind::Collect &&
           (node[0].text == "<dbquery>" || node[0].text == "<dblist>" || node[0].text == "<dbupdate>");
}

void SqlText::add(const Node& node) {
    if (node.kind == NodeKind::Text) {
        text_ += lowerCase(node.text);
    } else if (node.kind == NodeKind::Print || node.kind == NodeKind::PrintQuoted) {
        values_.push_back({&node, text_.size()});
        text_ += '?';
    } else if (node.kind == NodeKind::Block || (node.kind >= NodeKind::If && node.kind <= NodeKind::ForIn)) {
        for (const Node* child : node.children())
            if (child != nullptr)
                add(*child);
    }
}

bool SqlText::hasWord(std::string_view word) const {
    for (std::size_t offset = text_.find(word); offset != std::string::npos; offset = text_.find(word, offset + 1))
        if ((offset == 0 || !isInName(text_[offset - 1])) && !isInName(text_[offset + word.size()]))
            return true;
    return false;
}

bool SqlText::startsWith(std::string_view start) const {
    return trimSpace(text_).starts_with(start);
}

bool SqlText::endsInNumber(std::string_view before) const {
    before = trimSpace(before);
    if (before.ends_with(')')) {
        std::size_t start = before.size();
        for (int depth = 0; start > 0 && (depth > 0 || start == before.size()); --start)
            depth += before[start - 1] == ')' ? 1 : before[start - 1] == '(' ? -1 : 0;
        std::string_view head = before.substr(0, start);
        const bool isCall = !head.empty() && isInName(head.back());
        return startsWithNumber(before.substr(start - (isCall ? takeLastWord(head).size() : 0)));
    }
    const std::string_view word = takeLastWord(before);
    if (word.empty() || (!before.empty() && isArithmetic(before.back())))
        return !word.empty();
    // The name that the select list gave to a computed column.
    for (const std::string& naming : {concat(") as ", word), concat(") ", word), concat(" as ", word)}) {
        const std::size_t offset = std::string_view(text_).substr(0, reach).find(naming);
        if (offset == std::string::npos || isInName(text_[offset + naming.size()]))
            continue;
        std::string_view named = std::string_view(text_).substr(0, offset + (naming.starts_with(')') ? 1 : 0));
        if (named.ends_with(')'))
            return endsInNumber(named);
        return !takeLastWord(named).empty() && !named.empty() && isArithmetic(named.back());
    }
    return false;
}

bool SqlText::isComparedWithNumber(const Value& value) const {
    const std::size_t start = value.offset - std::min(value.offset, reach);
    std::string_view before = std::string_view(text_).substr(start, value.offset - start);
    std::string_view after = std::string_view(text_).substr(value.offset + 1, reach);
    if (before.ends_with('\'') && after.starts_with('\'')) {
        before.remove_suffix(1);
        after.remove_prefix(1);
    }
    before = trimSpace(before);
    after = trimSpace(after);
    // Arithmetic makes a number of the value.
    if ((!after.empty() && isArithmetic(after.front())) || (!before.empty() && isArithmetic(before.back())))
        return false;
    const std::size_t sign = std::min(after.find_first_not_of("<>=!"), after.size());
    return sign > 0 ? startsWithNumber(after.substr(sign)) : takeComparison(before) && endsInNumber(before);
}

} // namespace heitml
