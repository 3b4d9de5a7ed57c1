#include "syntax/script_text.hpp"

#include "support/ascii.hpp"
#include "support/unicode.hpp"

#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <utility>

namespace heitml {
namespace {

constexpr auto wordsBeforeOperand =
    std::to_array<std::string_view>({"await", "case", "default", "delete", "do", "else", "extends", "in", "instanceof",
                                     "new", "of", "return", "throw", "typeof", "void", "yield"});

bool isAmong(char character, std::string_view characters) {
    return characters.find(character) != std::string_view::npos;
}

bool isWordByte(char character) {
    return isLetterOrDigit(character) || isAmong(character, "_$\\#") || !isAscii(character);
}

/// The size of the blank outside ASCII at `offset`, or 0.
std::size_t wideBlankSize(std::string_view text, std::size_t offset) {
    if (isAscii(text[offset]))
        return 0;
    const Character character = decodeCharacter(text, offset);
    const auto category = utf8proc_category(static_cast<utf8proc_int32_t>(character.code));
    const bool isBlank =
        (category >= UTF8PROC_CATEGORY_ZS && category <= UTF8PROC_CATEGORY_ZP) || character.code == 0xFEFF;
    return character.isValid && isBlank ? character.size : 0;
}

bool pop(std::uint64_t& stack) {
    return (std::exchange(stack, stack >> 1U) & 1U) != 0;
}

/// A `<script>` may hold markup or prose, where a lone quote opens nothing.
bool closesOnItsLine(std::string_view text, std::size_t offset) {
    const std::array<char, 3> ends{text[offset], '\r', '\n'};
    const std::size_t end = text.find_first_of(ends.data(), offset + 1, ends.size());
    return end != std::string_view::npos && (text[end] == text[offset] || text[end - 1] == '\\');
}

bool closesInItsScript(std::string_view text, std::size_t offset) {
    std::size_t end = offset;
    do
        end = text.find_first_of("`<", end + 1);
    while (end != std::string_view::npos && text[end] == '<' && !startsWithIgnoringCase(text.substr(end), "</script"));
    return end != std::string_view::npos && text[end] == '`';
}

} // namespace

std::size_t ScriptText::follow(std::string_view text, std::size_t offset) {
    if (part_ == Part::Code)
        return followCode(text, offset);
    if (isLineBreak(text[offset]) && part_ != Part::Template)
        part_ = Part::Code;
    return isInLiteral() ? followLiteral(text, offset) : offset;
}

std::size_t ScriptText::followCode(std::string_view text, std::size_t offset) {
    const char character = text[offset];
    if (const std::size_t blank = isSpace(character) || character == '\v' ? 1 : wideBlankSize(text, offset); blank > 0)
        return offset + blank - 1;
    hasStarted_ = true;
    if (character == '/')
        return followSlash(text, offset);
    if (isWordByte(character))
        return followWord(text, offset);
    if ((character == '+' || character == '-') && text.substr(offset + 1).starts_with(character))
        return offset + 1; // Whether it stands before or after its operand, what is expected stays the same.
    const bool isCondition = std::exchange(expectsCondition_, false);
    expectsOperand_ = character != ']';
    if (character == '(') {
        parentheses_ = parentheses_ << 1U | (isCondition ? 1U : 0U);
    } else if (character == ')') {
        expectsOperand_ = pop(parentheses_);
    } else if (character == '{') {
        braces_ <<= 1U;
    } else if ((character == '}' && pop(braces_)) || (character == '`' && closesInItsScript(text, offset))) {
        part_ = Part::Template;
        quote_ = '`';
    } else if ((character == '"' || character == '\'') && closesOnItsLine(text, offset)) {
        part_ = Part::String;
        quote_ = character;
    }
    return offset;
}

std::size_t ScriptText::followWord(std::string_view text, std::size_t offset) {
    std::size_t end = offset + 1;
    while (end < text.size() && isWordByte(text[end]) && wideBlankSize(text, end) == 0)
        ++end;
    const std::string_view before = text.substr(0, offset);
    const bool isProperty = before.ends_with('.') && !before.ends_with("...");
    const std::string_view word = isProperty ? "" : text.substr(offset, end - offset);
    expectsOperand_ = std::ranges::find(wordsBeforeOperand, word) != wordsBeforeOperand.end();
    expectsCondition_ = word == "if" || word == "for" || word == "while" || word == "with";
    return end - 1;
}

std::size_t ScriptText::followSlash(std::string_view text, std::size_t offset) {
    if (text.substr(offset).starts_with("//")) {
        part_ = Part::LineComment;
        return std::min(text.find_first_not_of("/*", offset), text.size()) - 1;
    }
    const bool isEndTag = offset > 0 && text[offset - 1] == '<';
    if (std::exchange(expectsOperand_, true) && !isEndTag && closesOnItsLine(text, offset)) {
        part_ = Part::Regex;
        quote_ = '/';
    }
    return offset;
}

std::size_t ScriptText::followLiteral(std::string_view text, std::size_t offset) {
    const char character = text[offset];
    const std::string_view rest = text.substr(offset + 1);
    if (character == '\\' && !rest.empty() && !rest.starts_with('<'))
        return offset + (rest.starts_with("\r\n") ? 2 : 1);
    if (part_ == Part::RegexClass) {
        part_ = character == ']' ? Part::Regex : part_;
    } else if (part_ == Part::Regex && character == '[') {
        part_ = Part::RegexClass;
    } else if (character == quote_) {
        part_ = Part::Code;
        expectsOperand_ = false;
    } else if (part_ == Part::Template && character == '$' && rest.starts_with('{')) {
        part_ = Part::Code;
        expectsOperand_ = true;
        braces_ = braces_ << 1U | 1U;
        return offset + 1;
    }
    return offset;
}

std::string_view scriptSeparator(std::string_view before, std::string_view comment, std::string_view after) {
    if (comment.starts_with("//"))
        return {}; // Its line break stays.
    const std::size_t last = before.find_last_not_of(" \t");
    const std::size_t next = after.find_first_not_of(" \t");
    const bool needsNoBreak = (last != std::string_view::npos && isAmong(before[last], ";,{([\r\n")) ||
                              (next != std::string_view::npos && isAmong(after[next], ";,})]\r\n"));
    const bool holdsBreak = std::ranges::any_of(comment, isLineBreak) ||
                            comment.find("\u2028") != std::string_view::npos ||
                            comment.find("\u2029") != std::string_view::npos;
    if (holdsBreak && !needsNoBreak)
        return "\n";
    const char left = before.empty() ? 'a' : before.back();
    const char right = after.empty() ? 'a' : after.front();
    constexpr std::string_view signs = "+-*/%<>=!&|^?.";
    const bool joinsWord = (isWordByte(left) || left == '/') && isWordByte(right);
    const bool joinsNumber = (isDigit(left) && right == '.') || (left == '.' && isWordByte(right));
    const bool joinsSigns = isAmong(left, signs) && (isAmong(right, signs) || (after.empty() && isAmong(left, "+-")));
    return joinsWord || joinsNumber || joinsSigns ? " " : "";
}

std::string_view wordSeparator(std::string_view before, std::string_view after) {
    // Beside a tag, the comment may be there to join a value with its unit or with the rest of a name.
    if (before.empty() || after.empty())
        return {};
    const auto isInWord = [](char character) {
        return isLetterOrDigit(character) || character == '_' || character == '-' || !isAscii(character);
    };
    const bool joinsStrings = before.back() == '\'' && after.front() == '\'';
    return (isInWord(before.back()) && isInWord(after.front())) || joinsStrings ? " " : "";
}

} // namespace heitml
