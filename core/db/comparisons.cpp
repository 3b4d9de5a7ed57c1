#include "db/comparisons.hpp"

#include "db/value_roles.hpp"
#include "support/concat.hpp"

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace heitml::db {
namespace {

using Form = Comparison::Form;

/// Tests that bind more tightly than a comparison, and are none.
bool isOtherTest(std::string_view word) {
    return isAnyOf(word, {"like", "regexp", "rlike", "escape", "sounds", "member"});
}

bool partsExpressions(std::string_view token) {
    return isAnyOf(
        token, {"",       ",",     ";",      ":=",        "and",       "or",       "xor",          "not",   "is",
                "in",     "when",  "then",   "else",      "select",    "distinct", "from",         "where", "having",
                "on",     "group", "order",  "by",        "asc",       "desc",     "as",           "limit", "offset",
                "window", "union", "except", "intersect", "into",      "for",      "lock",         "set",   "returning",
                "join",   "inner", "cross",  "natural",   "separator", "using",    "straight_join"});
}

class ComparisonFinder {
public:
    ComparisonFinder(const Statement& statement, Dialect dialect)
        : statement_(statement), tokens_{StatementReader(dialect, statement.sql, {}).readTokens(), {}},
          assigns_(assignmentsIn(tokens_)), places_(tokens_.all.size()) {
        std::vector<Place> open{{0, outside, 0, 0}};
        for (std::size_t index = 0; index < tokens_.all.size(); ++index) {
            const std::size_t group = open.back().group;
            if (group != outside && (tokens_[group] == "(" ? tokens_[index] == ")" : isKeyword(index, {"end"}))) {
                open.pop_back();
                places_[group].partner = index;
                (places_[index] = open.back()).partner = group;
                continue;
            }
            if (isKeyword(index, {"select"}))
                open.back().query = index;
            (places_[index] = open.back()).partner = index;
            if (tokens_[index] == "(" || isKeyword(index, {"case"}))
                open.push_back({0, index, open.back().query, 0});
            else if (tokens_[index] == ",")
                ++open.back().item;
        }
    }

    std::vector<Comparison> find() {
        std::vector<Comparison> all;
        for (std::size_t index = 0; index < tokens_.all.size() && all.size() < statement_.slots.size(); ++index)
            if (offsetOf(index) == statement_.slots[all.size()].offset)
                all.push_back(ofValue(index, all.size()));
        all.resize(statement_.slots.size());
        return all;
    }

private:
    static constexpr std::size_t outside = -1UL;
    /// An operand of more tokens and brackets counts as unreadable, so that a long statement is read in linear time.
    static constexpr std::size_t mostPieces = 200;

    /// Of a token. A group is a bracket or a CASE.
    struct Place {
        /// The token at the other end of the group that it opens or closes; else itself.
        std::size_t partner = 0;
        /// The token that opens the group round it.
        std::size_t group = outside;
        /// The SELECT that gives names their meaning.
        std::size_t query = 0;
        /// How many commas of the group stand before it.
        std::size_t item = 0;
    };
    /// Of tokens.
    struct Range {
        [[nodiscard]] bool isEmpty() const { return first >= end; }

        std::size_t first = 0;
        std::size_t end = 0;
    };
    struct Test {
        Form form;
        std::vector<Range> others;
    };

    [[nodiscard]] bool isKeyword(std::size_t index, std::initializer_list<std::string_view> words) const {
        return isAnyOf(tokens_[index], words) && tokens_[index - 1] != ".";
    }
    [[nodiscard]] std::size_t offsetOf(std::size_t index) const {
        return static_cast<std::size_t>(tokens_[index].data() - statement_.sql.data());
    }
    /// Not the `=` of an assignment, or the end of JSON's `->`.
    [[nodiscard]] bool compares(std::size_t index) const {
        return (isEquality(tokens_[index]) && !assigns_[index]) ||
               (isOrdering(tokens_[index]) && tokens_[index - 1] != "-");
    }
    [[nodiscard]] bool endsOperands(std::size_t index) const {
        const std::string_view token = tokens_[index];
        if (token == "&" || token == "|")
            return tokens_[index - 1] == token || tokens_[index + 1] == token;
        if (isAnyOf(token, {"left", "right"}) && tokens_[index - 1] != ".")
            return tokens_[index + 1] != "(";
        return isEquality(token) || compares(index) ||
               (tokens_[index - 1] != "." && (partsExpressions(token) || isOtherTest(token)));
    }

    /// The whole operand that the range is a part of.
    [[nodiscard]] Range widened(Range range) const {
        std::size_t pieces = 0;
        while (!endsOperands(range.first - 1) && places_[range.first - 1].partner < range.first &&
               ++pieces < mostPieces)
            range.first = places_[range.first - 1].partner;
        while (!endsOperands(range.end) && places_[range.end].partner >= range.end && ++pieces < mostPieces)
            range.end = places_[range.end].partner + 1;
        return pieces < mostPieces ? range : Range{};
    }
    [[nodiscard]] Range operandAt(std::size_t index) const { return widened({index, index}); }

    /// To the left of the test there, or of its NOT. In `a < b = c`, that is more than `b`, and counts as unreadable.
    [[nodiscard]] Range subjectOf(std::size_t test) const {
        const Range range = operandAt(isKeyword(test - 1, {"not"}) ? test - 1 : test);
        return compares(range.first - 1) || isOtherTest(tokens_[range.first - 1]) ? Range{} : range;
    }
    [[nodiscard]] Range objectOf(std::size_t test) const {
        const Range range = operandAt(test + 1);
        const bool goesOn = isOtherTest(tokens_[range.end]) || isKeyword(range.end, {"not", "in", "between"});
        return goesOn || isKeyword(test + 1, {"any", "some", "all"}) ? Range{} : range;
    }

    /// Of a list, a row or a subquery's result.
    [[nodiscard]] std::vector<Range> itemsIn(std::size_t open) const {
        std::size_t next = open + 1;
        while (isKeyword(next, {"select", "distinct"}))
            ++next;
        std::vector<Range> items{operandAt(next)};
        while (!items.back().isEmpty() && tokens_[items.back().end] == "," && items.size() < mostPieces)
            items.push_back(operandAt(items.back().end + 1));
        return items;
    }
    [[nodiscard]] bool isBracket(Range range) const {
        return !range.isEmpty() && tokens_[range.first] == "(" && places_[range.first].partner == range.end - 1;
    }
    [[nodiscard]] bool isCall(std::size_t open) const {
        return tokens_[open] == "(" && !endsOperands(open - 1) && isWordCharacter(tokens_[open - 1].front()) &&
               !isKeyword(open - 1, {"case"});
    }

    /// The comparison that the operand is a side of.
    [[nodiscard]] std::optional<Test> testOf(Range own) const {
        const std::size_t before = own.first - 1;
        const std::size_t after = isKeyword(own.end, {"not"}) ? own.end + 1 : own.end;
        if (compares(before))
            return Test{Form::Plain, {subjectOf(before)}};
        if (isKeyword(before, {"and"}) && isKeyword(operandAt(before).first - 1, {"between"}))
            return Test{Form::Plain, {subjectOf(operandAt(before).first - 1)}};
        if (isKeyword(after, {"between"}))
            return Test{Form::Plain, {operandAt(after + 1), operandAt(operandAt(after + 1).end + 1)}};
        if (compares(after))
            return Test{Form::Plain, {objectOf(after)}};
        if (isKeyword(after, {"in"}) && tokens_[after + 1] == "(")
            return Test{Form::Subject, isKeyword(after + 2, {"with"}) ? std::vector<Range>{} : itemsIn(after + 1)};
        const std::size_t open = places_[own.first].group;
        if (open == outside)
            return std::nullopt;
        if (isKeyword(before, {"when"}) && isKeyword(after, {"then"}))
            return Test{Form::Branch, {operandAt(open + 1)}};
        if (isKeyword(open - 1, {"in"}) && isKeyword(before, {"select", "distinct"}))
            return Test{Form::Selected, {subjectOf(open - 1)}};
        if (!isAnyOf(tokens_[before], {"(", ","}) || !isAnyOf(tokens_[after], {")", ","}))
            return std::nullopt;
        if (isKeyword(open - 1, {"in"}))
            return isKeyword(open + 1, {"select", "with"}) ? Test{Form::Plain, {}}
                                                           : Test{Form::Item, {subjectOf(open - 1)}};
        if (isKeyword(open - 1, {"nullif", "field"}) && before != open)
            return Test{Form::Plain, {operandAt(open + 1)}};
        if (isKeyword(open - 1, {"field"}))
            return Test{Form::Subject, {operandAt(own.end + 1)}};
        return std::nullopt;
    }

    [[nodiscard]] Operand operandOf(Range range) const {
        using Shape = Operand::Shape;
        Operand operand{offsetOf(range.first), offsetOf(range.end - 1) + tokens_[range.end - 1].size()};
        const bool isInBrackets = isBracket(range);
        while (isBracket(range))
            range = {range.first + 1, range.end - 1};
        std::size_t last = range.first;
        while (tokens_[last + 1] == ".")
            last += 2;
        const std::string_view first = tokens_[range.first];
        const bool isName = !first.empty() && !isDigit(first.front()) &&
                            (isWordCharacter(first.front()) || first.front() == '`' || first.front() == '"');
        if (last + 1 == range.end)
            operand.shape = first == "?" ? Shape::Value : isName ? Shape::Column : Shape::Unit;
        else if (isInBrackets || (last + 1 < range.end && (places_[last].partner == range.end - 1 ||
                                                           (isName && places_[last + 1].partner == range.end - 1))))
            operand.shape = Shape::Unit;
        return operand;
    }

    /// Goes outward from the value, through each call, CASE and bracket whose result it may be a part of.
    Comparison ofValue(std::size_t index, std::size_t slot) {
        Comparison found;
        found.firstAlike = found.firstOfList = slot;
        const Statement::Role role = statement_.slots[slot].role;
        if (role != Statement::Role::Matched && role != Statement::Role::Compared)
            return found;
        Range own = widened({index, index + 1});
        std::optional<Test> test;
        for (Range side = own; !side.isEmpty() && !(test = testOf(side));) {
            const std::size_t open = places_[side.first].group;
            if (open == outside || places_[open].partner == open ||
                !isKeyword(side.first - 1, {"(", ",", "select", "distinct", "then", "else"}))
                return found;
            const bool isRow = tokens_[open] == "(" && !isCall(open) && !isKeyword(open + 1, {"select", "with"}) &&
                               places_[places_[open].partner - 1].item > 0;
            side = widened({open, places_[open].partner + 1});
            if (std::exchange(found.isInRow, isRow))
                return found;
            if (!isRow)
                own = side;
        }
        if (!test)
            return found;
        found.own = operandOf(own);
        found.form = test->form;
        for (const Range other : found.isInRow ? itemsAt(places_[own.first].item, *test) : test->others)
            if (!other.isEmpty())
                found.others.push_back(operandOf(other));
        if (role == Statement::Role::Matched && found.others.size() == 1)
            findAlike(found, places_[index].query, slot);
        return found;
    }

    /// What the item of a row is held against.
    [[nodiscard]] std::vector<Range> itemsAt(std::size_t item, const Test& test) const {
        std::vector<Range> found;
        for (const Range row : test.others)
            if (const auto items = isBracket(row) ? itemsIn(row.first) : std::vector<Range>{}; item < items.size())
                found.push_back(items[item]);
        const bool isSubquery = test.form == Form::Subject && found.empty() && item < test.others.size();
        return isSubquery ? std::vector{test.others[item]} : found;
    }

    void findAlike(Comparison& found, std::size_t query, std::size_t slot) {
        constexpr std::size_t longestKey = 200;
        const Operand& other = found.others.front();
        const std::string place = concat("at ", other.start);
        if (found.form == Form::Item)
            found.firstOfList = firstSlots_.emplace(concat("list ", place), slot).first->second;
        const bool goesByText = other.end - other.start <= longestKey && found.form != Form::Subject &&
                                other.shape != Operand::Shape::Value && !found.isInRow;
        std::string key =
            goesByText ? concat(query, " ", statement_.sql.substr(other.start, other.end - other.start)) : place;
        found.firstAlike = firstSlots_.emplace(std::move(key), slot).first->second;
    }

    const Statement& statement_;
    Tokens tokens_;
    std::vector<bool> assigns_;
    std::vector<Place> places_;
    std::map<std::string, std::size_t> firstSlots_;
};

} // namespace

std::vector<Comparison> comparisonsOf(const Statement& statement, Dialect dialect) {
    return ComparisonFinder(statement, dialect).find();
}

} // namespace heitml::db
