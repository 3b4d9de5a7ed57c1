#include "db/migrations/script_words.hpp"

#include "db/statement_analysis.hpp"

#include <algorithm>

namespace heitml::db {
namespace {

using Place = SqlTracker::Place;

bool isQuoteCharacter(char character) {
    return character == '\'' || character == '"' || character == '`';
}

/// 0 unless the text opens a versioned comment. No server has the version 999999, which hides a line for the client.
std::size_t sizeOfVersionMark(std::string_view text) {
    const std::size_t start = text.starts_with("/*!") ? 3 : text.starts_with("/*M!") ? 4 : 0;
    if (start == 0 || text.substr(start).starts_with("999999"))
        return 0;
    return std::min(text.find_first_not_of("0123456789", start), text.size());
}

} // namespace

bool ScriptWords::skipOneGap() {
    const std::string_view rest = text_.substr(offset_);
    const bool isMysql = system_ == System::Mysql;
    if (rest.empty() || rest.starts_with(delimiter_))
        return false;
    if (isSpace(rest[0])) {
        take();
        return true;
    }
    const std::size_t mark = isVersioned_ && rest.starts_with("*/") ? 2 : isMysql ? sizeOfVersionMark(rest) : 0;
    if (mark > 0) {
        isVersioned_ = rest[0] == '/';
        offset_ += mark;
        tracker_.advance(' ');
        return true;
    }
    const bool hasDashes =
        rest.starts_with("--") && (!isMysql || rest.size() == 2 || static_cast<unsigned char>(rest[2]) <= ' ');
    if (!hasDashes && !rest.starts_with("/*") && !(isMysql && rest[0] == '#'))
        return false;
    const std::size_t opening = hasDashes && isMysql ? 3 : rest[0] == '#' ? 1 : 2;
    for (std::size_t count = 0; offset_ < text_.size() && (count < opening || tracker_.place() == Place::Comment);
         ++count)
        take();
    return true;
}

std::string_view ScriptWords::next() {
    while (skipOneGap()) {
    }
    const std::size_t start = offset_;
    const auto isAtDelimiter = [&] { return text_.substr(offset_).starts_with(delimiter_); };
    if (offset_ == text_.size())
        return {};
    if (isAtDelimiter()) {
        offset_ += delimiter_.size();
        tracker_.advance(';');
        return text_.substr(start, delimiter_.size());
    }
    // The `@` in the name of an account follows its user's name at once.
    const bool isVariable = system_ == System::Mysql && text_[start] == '@' &&
                            (start == 0 || !(isWordCharacter(text_[start - 1]) || isQuoteCharacter(text_[start - 1])));
    take();
    if (isVariable && offset_ < text_.size() && (text_[offset_] == '@' || isQuoteCharacter(text_[offset_])))
        take();
    if (isVariable || isWordCharacter(text_[start]))
        while (offset_ < text_.size() && tracker_.place() == Place::Code && !isAtDelimiter() &&
               (isWordCharacter(text_[offset_]) || (isVariable && text_[offset_] == '.')))
            take();
    // Two quotes in a row stand for one.
    while (offset_ < text_.size() && (tracker_.place() == Place::Quotes ||
                                      (isQuoteCharacter(text_[offset_]) && text_[offset_] == text_[offset_ - 1])))
        take();
    return text_.substr(start, offset_ - start);
}

Words::Words(Dialect dialect, std::string_view text, std::size_t most) {
    ScriptWords words(dialect, text);
    for (std::string_view word; all_.size() < most && !(word = words.next()).empty();)
        all_.push_back(word);
}

bool Words::haveAt(std::size_t index, std::initializer_list<std::string_view> sequence) const {
    return std::ranges::all_of(sequence,
                               [&](std::string_view word) { return equalsIgnoringCase((*this)[index++], word); });
}

std::size_t Words::find(std::initializer_list<std::string_view> sequence) const {
    std::size_t index = 0;
    while (index < size() && !haveAt(index, sequence))
        ++index;
    return index;
}

std::string Words::nameAt(std::size_t index) const {
    index += haveAt(index, {"if", "exists"}) ? 2U : haveAt(index, {"if", "not", "exists"}) ? 3U : 0U;
    index += haveAt(index, {"only"}) ? 1U : 0U;
    return withoutQuotes((*this)[(*this)[index + 1] == "." ? index + 2 : index]);
}

std::string withoutQuotes(std::string_view word) {
    if (word.size() < 2 || !(isQuoteCharacter(word.front()) || word.front() == '['))
        return std::string(word);
    std::string name;
    for (std::size_t index = 1; index + 1 < word.size(); index += word[index] == word.back() ? 2U : 1U)
        name += word[index];
    return name;
}

} // namespace heitml::db
