#include "db/value_roles.hpp"

#include <cstdint>
#include <utility>

namespace heitml::db {
namespace {

using Role = Statement::Role;

/// What the tokens so far expect of an operand that starts here.
enum class Lead : std::uint8_t { Nothing, Condition, Equality };

/// Whether the operand before this token is complete, so that no operator takes it further.
bool endsOperand(std::string_view token) {
    if (token.empty() || !isWordCharacter(token.front()))
        return isAnyOf(token, {"", ")", ",", ";"});
    return !isAnyOf(token, {"at",       "between",  "collate", "div",   "escape",  "glob",  "ilike", "in",
                            "is",       "isnull",   "like",    "match", "member",  "mod",   "not",   "notnull",
                            "operator", "overlaps", "regexp",  "rlike", "similar", "sounds"});
}

class RoleFinder {
public:
    explicit RoleFinder(const Tokens& tokens) : tokens_(tokens) {}

    [[nodiscard]] Role roleAt(std::size_t index) const {
        std::size_t extent = 1;
        std::size_t depth = brackets_.size() - 1;
        for (; brackets_[depth].isGrouping && tokens_[index - extent] == "(" && tokens_[index + extent] == ")";
             ++extent)
            --depth;
        const std::string_view before = tokens_[index - extent];
        const std::string_view after = tokens_[index + extent];
        if (isAnyOf(before, {"limit", "offset"}) || isAnyOf(tokens_[index - extent - 1], {"fetch"}) ||
            (before == "," && isAnyOf(tokens_[index - extent - 2], {"limit"})))
            return Role::RowCount;
        const bool startsRow = after == "," && brackets_[depth].isGrouping;
        if (lead_ == Lead::Condition && endsOperand(after) && !startsRow)
            return Role::Condition;
        if (lead_ == Lead::Equality && endsOperand(after))
            return Role::Matched;
        const bool startsOperand = lead_ == Lead::Condition || isAnyOf(before, {"select", ",", "("});
        const std::string_view test = isAnyOf(after, {"not"}) ? tokens_[index + extent + 1] : after;
        if (startsOperand && (isEquality(test) || isAnyOf(test, {"in"})))
            return Role::Matched;
        return brackets_.back().isComparing || isOrdering(test) ? Role::Compared : Role::Other;
    }

    [[nodiscard]] bool assignsAt(std::size_t index) const {
        return isEquality(tokens_[index]) && brackets_.back().awaitsAssignment;
    }

    void pass(std::size_t index) {
        const std::string_view token = tokens_[index];
        const Lead lead = std::exchange(lead_, Lead::Nothing);
        Bracket& bracket = brackets_.back();
        if (token == "(") {
            open(tokens_[index - 1], lead);
        } else if (token == ")") {
            if (brackets_.size() > 1)
                brackets_.pop_back();
        } else if (token == ",") {
            lead_ = bracket.laterItems;
            bracket.awaitsAssignment = bracket.assigns;
            bracket.isComparing = bracket.isComparing && !bracket.assigns;
        } else if (isEquality(token) && !std::exchange(bracket.awaitsAssignment, false)) {
            lead_ = Lead::Equality;
            bracket.isComparing = true;
        } else if (isOrdering(token)) {
            bracket.isInBetween = isAnyOf(token, {"between"});
            bracket.isComparing = true;
        } else if (isLetter(token.front()) && tokens_[index - 1] != ".") {
            passWord(index, bracket);
        }
    }

private:
    struct Bracket {
        Lead laterItems = Lead::Nothing;
        /// It belongs to no function and to no IN.
        bool isGrouping = false;
        bool isInComparison = false;
        bool isComparing = false;
        bool isInBetween = false;
        /// In the list of a SET, and before the `=` of one of its items.
        bool assigns = false;
        bool awaitsAssignment = false;
        /// For each open CASE, what follows its WHEN.
        std::vector<Lead> cases;
    };

    void open(std::string_view before, Lead lead) {
        Bracket inner;
        inner.isInComparison = inner.isComparing = brackets_.back().isComparing;
        if (isAnyOf(before, {"in", "field"})) {
            lead_ = inner.laterItems = Lead::Equality;
        } else if (isAnyOf(before, {"nullif"})) {
            inner.laterItems = Lead::Equality;
        } else if (isAnyOf(before, {"if", "iif"})) {
            lead_ = Lead::Condition;
        } else if (lead != Lead::Nothing) {
            inner.isGrouping = true;
            lead_ = lead;
            inner.laterItems = lead == Lead::Equality ? lead : Lead::Nothing;
        }
        brackets_.push_back(std::move(inner));
    }

    void passWord(std::size_t index, Bracket& bracket) {
        const std::string_view word = tokens_[index];
        const std::string_view before = tokens_[index - 1];
        if (isAnyOf(word, {"where", "having", "on"})) {
            startClause(bracket, false);
            bracket.isComparing = true;
            lead_ = isAnyOf(before, {"distinct"}) ? Lead::Nothing : Lead::Condition;
        } else if (isAnyOf(word, {"and"})) {
            lead_ = std::exchange(bracket.isInBetween, false) ? Lead::Nothing : Lead::Condition;
        } else if (isAnyOf(word, {"or", "xor"}) || (isAnyOf(word, {"not"}) && !isAnyOf(before, {"is"}))) {
            lead_ = Lead::Condition;
        } else if (isAnyOf(word, {"case"})) {
            const bool hasSubject = !isAnyOf(tokens_[index + 1], {"when"});
            lead_ = bracket.cases.emplace_back(hasSubject ? Lead::Equality : Lead::Condition);
        } else if (isAnyOf(word, {"when"})) {
            lead_ = bracket.cases.empty() ? Lead::Condition : bracket.cases.back();
        } else if (isAnyOf(word, {"end"}) && !bracket.cases.empty()) {
            bracket.cases.pop_back();
        } else if ((isAnyOf(word, {"set"}) && !isAnyOf(before, {"character"})) ||
                   (isAnyOf(word, {"update"}) && isAnyOf(before, {"key"}))) {
            startClause(bracket, true);
        } else if (isAnyOf(word, {"select", "order", "group", "returning"})) {
            startClause(bracket, false);
        } else if (isAnyOf(word, {"limit", "offset", "fetch"})) {
            startClause(bracket, false);
            bracket.isComparing = false;
        }
    }

    static void startClause(Bracket& bracket, bool assigns) {
        bracket.laterItems = Lead::Nothing;
        bracket.isComparing = bracket.isInComparison;
        bracket.assigns = bracket.awaitsAssignment = assigns;
    }

    const Tokens& tokens_;
    std::vector<Bracket> brackets_ = std::vector<Bracket>(1);
    Lead lead_ = Lead::Nothing;
};

} // namespace

bool isEquality(std::string_view token) {
    return isAnyOf(token, {"=", "<>", "!=", "<=>", "=="});
}

bool isOrdering(std::string_view token) {
    return isAnyOf(token, {"<", ">", "<=", ">=", "between"});
}

std::vector<bool> assignmentsIn(const Tokens& tokens) {
    std::vector<bool> assigns;
    RoleFinder finder(tokens);
    for (std::size_t index = 0; index < tokens.all.size(); ++index) {
        assigns.push_back(finder.assignsAt(index));
        finder.pass(index);
    }
    return assigns;
}

std::vector<Role> rolesOfValues(const Tokens& tokens) {
    std::vector<Role> roles;
    RoleFinder finder(tokens);
    for (std::size_t index = 0; roles.size() < tokens.values.size(); ++index) {
        if (index == tokens.values[roles.size()])
            roles.push_back(finder.roleAt(index));
        finder.pass(index);
    }
    return roles;
}

} // namespace heitml::db
