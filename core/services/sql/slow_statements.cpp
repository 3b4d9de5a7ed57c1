#include "services/sql/slow_statements.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <cmath>
#include <new>

namespace heitml {
namespace {

std::string timeText(double seconds) {
    const long long milliseconds = std::llround(seconds * 1000);
    return concat(milliseconds / 1000, ".", concat(1000 + milliseconds % 1000).substr(1), " s");
}

std::string inOneLine(std::string_view text) {
    std::string line;
    for (const char character : text)
        if (!isSpace(character) || !line.ends_with(' '))
            line += isSpace(character) ? ' ' : character;
    return printable(line);
}

} // namespace

void SlowStatements::add(std::string_view traced, double seconds) noexcept {
    ++count_;
    seconds_ += seconds;
    rank(traced.substr(0, traced.rfind("\n-- ")), seconds);
}

void SlowStatements::add(const SlowStatements& others) noexcept {
    count_ += others.count_;
    seconds_ += others.seconds_;
    for (const Statement& statement : others.slowest_)
        rank(statement.text, statement.seconds);
}

void SlowStatements::rank(std::string_view text, double seconds) noexcept {
    constexpr std::size_t mostStatements = 3;
    // nginx cuts a line of its log at 2 KB.
    constexpr std::size_t mostCharacters = 300;
    if (slowest_.size() == mostStatements && seconds <= slowest_.back().seconds)
        return;
    try {
        slowest_.insert(std::ranges::upper_bound(slowest_, seconds, std::greater(), &Statement::seconds),
                        {std::string(text.substr(0, skipCharacters(text, 0, mostCharacters))), seconds});
    } catch (const std::bad_alloc&) {
        return; // A statement is reported as it ends, where nothing may be thrown.
    }
    if (slowest_.size() > mostStatements)
        slowest_.pop_back();
}

std::string SlowStatements::describe(std::string_view page, double seconds) const {
    std::string line = concat(printable(page), ": slow request: ", timeText(seconds));
    if (count_ > 0)
        line += concat(", of which ", timeText(seconds_), " in ", count_, count_ == 1 ? " statement" : " statements");
    for (const Statement& statement : slowest_)
        line += concat(" | ", timeText(statement.seconds), ": ", inOneLine(statement.text));
    return line;
}

} // namespace heitml
