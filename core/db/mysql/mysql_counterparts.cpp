#include "db/mysql/mysql_counterparts.hpp"

#include "db/statement_analysis.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <map>
#include <string_view>
#include <utility>

namespace heitml::db {
namespace {

bool testsEquality(std::string_view token) {
    return isAnyOf(token, {"=", "<>", "!=", "<=>"});
}

bool precedesOperand(std::string_view token) {
    return isAnyOf(token, {"(",   ",",  "=",   ":=",  "&",    "select", "distinct", "where", "having", "on",
                           "and", "or", "xor", "not", "case", "when",   "then",     "else",  "by",     "returning"});
}

bool followsOperand(std::string_view token) {
    return isAnyOf(token, {"",      ")",     ",",     "&",    "and",  "or",    "xor",   "when",
                           "then",  "else",  "end",   "as",   "from", "where", "group", "having",
                           "order", "limit", "union", "join", "left", "inner", "for",   "returning"});
}

bool isName(std::string_view token) {
    return !token.empty() && (token.front() == '`' || isWordCharacter(token.front()));
}

class CounterpartFinder {
public:
    CounterpartFinder(const Statement& statement, Dialect dialect)
        : statement_(statement), tokens_{StatementReader(dialect, statement.sql, {}).readTokens(), {}},
          partners_(tokens_.all.size()) {
        std::vector<std::size_t> open;
        for (std::size_t index = 0; index < tokens_.all.size(); ++index) {
            partners_[index] = index;
            if (opens(index)) {
                open.push_back(index);
            } else if (!open.empty() && closes(index, open.back())) {
                std::swap(partners_[index], partners_[open.back()]);
                open.pop_back();
            }
        }
    }

    std::vector<Counterpart> find() {
        std::vector<Counterpart> all;
        for (std::size_t index = 0; index < tokens_.all.size() && all.size() < statement_.slots.size(); ++index) {
            if (offsetOf(index) == statement_.slots[all.size()].offset)
                all.push_back(ofValue(index, all.size()));
            else if (partners_[index] > index)
                groups_.push_back({index, groups_.back().query, 0});
            else if (partners_[index] < index)
                groups_.pop_back();
            else if (tokens_[index] == ",")
                ++groups_.back().item;
            else if (isAnyOf(tokens_[index], {"select"}))
                groups_.back().query = index;
        }
        all.resize(statement_.slots.size());
        return all;
    }

private:
    /// A bracket or a CASE.
    struct Group {
        std::size_t open = 0;
        /// The SELECT that gives names their meaning.
        std::size_t query = 0;
        std::size_t item = 0;
    };
    /// Of tokens. Empty for no operand.
    struct Range {
        std::size_t first = 0;
        std::size_t end = 0;
    };

    [[nodiscard]] bool isKeyword(std::size_t index, std::string_view word) const {
        return isAnyOf(tokens_[index], {word}) && tokens_[index - 1] != ".";
    }
    [[nodiscard]] bool opens(std::size_t index) const { return tokens_[index] == "(" || isKeyword(index, "case"); }
    [[nodiscard]] bool closes(std::size_t index, std::size_t open) const {
        return tokens_[open] == "(" ? tokens_[index] == ")" : isKeyword(index, "end");
    }
    [[nodiscard]] std::size_t offsetOf(std::size_t index) const {
        return static_cast<std::size_t>(tokens_[index].data() - statement_.sql.data());
    }

    [[nodiscard]] Range operandBefore(std::size_t end) const {
        if (end == 0)
            return {};
        std::size_t first = partners_[end - 1];
        if (tokens_[first] == "(" && isName(tokens_[first - 1]) && !precedesOperand(tokens_[first - 1]))
            --first;
        while (first >= 2 && tokens_[first - 1] == ".")
            first -= 2;
        return first < end && precedesOperand(tokens_[first - 1]) ? Range{first, end} : Range{};
    }

    [[nodiscard]] Range operandFrom(std::size_t first) const {
        std::size_t last = first;
        while (tokens_[last + 1] == ".")
            last += 2;
        if (!opens(last) && tokens_[last + 1] == "(")
            ++last;
        if (last >= partners_.size() || isAnyOf(tokens_[first], {"any", "some", "all"}))
            return {};
        return followsOperand(tokens_[partners_[last] + 1]) ? Range{first, partners_[last] + 1} : Range{};
    }

    /// What a row is tested against is more than the counterpart of one of its values.
    [[nodiscard]] Range operandFor(std::size_t index, const Counterpart& found) const {
        const std::size_t open = groups_.back().open;
        if (found.isInList)
            return operandBefore(open - (isAnyOf(tokens_[open - 2], {"not"}) ? 2 : 1));
        if (tokens_[index - 1] == "," && isAnyOf(tokens_[open - 1], {"nullif", "field"}))
            return operandFrom(open + 1);
        if (found.isBranch)
            return operandFrom(open + 1);
        std::size_t extent = 1;
        while (tokens_[index - extent] == "(" && tokens_[index + extent] == ")")
            ++extent;
        if (testsEquality(tokens_[index + extent]))
            return operandFrom(index + extent + 1);
        return testsEquality(tokens_[index - extent]) ? operandBefore(index - extent) : Range{};
    }

    Counterpart ofValue(std::size_t index, std::size_t slot) {
        Counterpart found;
        found.firstSlot = slot;
        if (statement_.slots[slot].role != Statement::Role::Matched)
            return found;
        const Group& group = groups_.back();
        const bool isItem = isAnyOf(tokens_[index - 1], {"(", ","}) && isAnyOf(tokens_[index + 1], {")", ","});
        found.isInList = isItem && isAnyOf(tokens_[group.open - 1], {"in"});
        found.isBranch = isAnyOf(tokens_[index - 1], {"when"}) && isAnyOf(tokens_[index + 1], {"then"});
        std::string key;
        if (const Range range = operandFor(index, found); range.first < range.end) {
            const std::string_view last = tokens_[range.end - 1];
            found.start = offsetOf(range.first);
            found.end = offsetOf(range.end - 1) + last.size();
            constexpr std::size_t longestKey = 200;
            key = found.end - found.start > longestKey
                      ? concat("at ", found.start)
                      : concat(group.query, " ", statement_.sql.substr(found.start, found.end - found.start));
        } else if (found.isInList) {
            key = concat("list ", group.open);
        } else if (isItem && groups_.size() > 2 && isAnyOf(tokens_[groups_[groups_.size() - 2].open - 1], {"in"})) {
            key = concat("rows ", groups_[groups_.size() - 2].open, " ", group.item);
        } else {
            findSubquery(found, index);
            return found;
        }
        found.firstSlot = firstSlots_.emplace(std::move(key), slot).first->second;
        return found;
    }

    void findSubquery(Counterpart& found, std::size_t index) const {
        const std::size_t word = index + (isAnyOf(tokens_[index + 1], {"not"}) ? 2 : 1);
        if (!isAnyOf(tokens_[word], {"in"}) || !isAnyOf(tokens_[word + 2], {"select", "with"}))
            return;
        found.inStart = offsetOf(index + 1);
        found.inEnd = offsetOf(word + 1);
    }

    const Statement& statement_;
    Tokens tokens_;
    /// For each token that opens or closes a group, the one at its other end; for the others, themselves.
    std::vector<std::size_t> partners_;
    std::vector<Group> groups_ = std::vector<Group>(1);
    std::map<std::string, std::size_t> firstSlots_;
};

} // namespace

std::vector<Counterpart> counterpartsOf(const Statement& statement, Dialect dialect) {
    return CounterpartFinder(statement, dialect).find();
}

} // namespace heitml::db
