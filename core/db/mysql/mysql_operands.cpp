#include "db/mysql/mysql_operands.hpp"

#include "db/statement_analysis.hpp"
#include "support/numbers.hpp"

#include <algorithm>
#include <cstddef>
#include <string_view>

namespace heitml::db {
namespace {

using Role = Statement::Role;

bool dependsOnOperand(const Parameter& parameter, Role role) {
    if (role != Role::Matched)
        return isComparedWord(parameter, role);
    return parameter.kind == Parameter::Kind::Real || parameter.isDecimal ||
           (parameter.kind == Parameter::Kind::String && !parseInteger(parameter.text));
}

std::string_view textBefore(const Statement& statement, std::size_t slot) {
    const std::size_t start = slot == 0 ? 0 : statement.slots[slot - 1].offset + 1;
    return trimSpace(std::string_view(statement.sql).substr(start, statement.slots[slot].offset - start));
}

/// The values with which the list of an IN starts share their operand. Gives the slot after the last of them.
std::size_t endOfList(const Statement& statement, std::size_t first) {
    const std::string_view before = textBefore(statement, first);
    std::size_t end = first + 1;
    if (!before.ends_with('(') || !endsWithIgnoringCase(trimSpace(before.substr(0, before.size() - 1)), "in"))
        return end;
    while (end < statement.slots.size() && textBefore(statement, end) == "," &&
           statement.slots[end].role == statement.slots[first].role)
        ++end;
    return end;
}

struct Slots {
    std::size_t first;
    std::size_t end;
};

std::string withPoints(const Statement& statement, std::span<const Slots> lists) {
    std::string sql;
    std::size_t copied = 0;
    for (const Slots& list : lists) {
        const std::size_t offset = statement.slots[list.first].offset;
        sql.append(statement.sql, copied, offset - copied).append("point(0, 0)");
        copied = offset + 1;
    }
    return sql.append(statement.sql, copied);
}

/// The error reads "Illegal parameter data types int and point for operation '='". Only its English words change with
/// the server's language.
Operand operandIn(std::string_view error, Role role) {
    const std::size_t quote = error.find('\'');
    const std::string_view operation =
        quote == std::string_view::npos ? "" : error.substr(quote + 1, error.rfind('\'') - quote - 1);
    std::size_t number = std::string_view::npos;
    for (const std::string_view type : {" tinyint ", " smallint ", " mediumint ", " int ", " bigint ", " decimal ",
                                        " float ", " double ", " bit ", " year ", " boolean "})
        number = std::min(number, error.find(type));
    const std::size_t point = error.find(" point ");
    if (number == std::string_view::npos || point == std::string_view::npos)
        return Operand::NoNumber;
    if (isAnyOf(operation, {"=", "<>", "<=>"}))
        return role == Role::Matched ? Operand::EqualNumber : Operand::Number;
    if (isAnyOf(operation, {"in", "case..when", "nullif"}))
        return role == Role::Matched && number < point ? Operand::EqualNumber : Operand::Number;
    return isAnyOf(operation, {"<", "<=", ">", ">=", "between", "+", "-", "*", "/"}) ? Operand::Number
                                                                                     : Operand::NoNumber;
}

} // namespace

std::span<const Operand> MysqlOperands::of(const Statement& statement, Parameters parameters, const Prepare& prepare) {
    const auto matters = [&](std::size_t slot) {
        return dependsOnOperand(parameters[slot], statement.slots[slot].role);
    };
    std::size_t slot = 0;
    while (slot < parameters.size() && !matters(slot))
        ++slot;
    if (slot == parameters.size())
        return {};

    std::vector<Operand>* operands = known_.find(statement.sql);
    if (operands == nullptr) {
        operands = statement.sql.size() <= longestKeptText ? &known_.add(statement.sql, {}) : &ofLongStatement_;
        operands->assign(parameters.size(), Operand::Unknown);
    }
    std::vector<Slots> open;
    for (std::size_t first = 0, end = 0; first < parameters.size(); first = end) {
        end = endOfList(statement, first);
        for (slot = first; slot < end && !matters(slot);)
            ++slot;
        if (slot < end && (*operands)[first] == Operand::Unknown)
            open.push_back({first, end});
    }
    // Mostly all are text, and one question settles it. An error does not say which value it is about.
    const std::string error = open.empty() ? "" : prepare(withPoints(statement, open));
    for (const Slots& list : open) {
        const std::string own = error.empty() || open.size() == 1 ? error : prepare(withPoints(statement, {&list, 1}));
        std::ranges::fill(std::span(*operands).subspan(list.first, list.end - list.first),
                          operandIn(own, statement.slots[list.first].role));
    }
    return *operands;
}

bool isComparedWord(const Parameter& parameter, Role role) {
    return (role == Role::Matched || role == Role::Compared) && parameter.kind == Parameter::Kind::String &&
           !parseNumber(parameter.text);
}

} // namespace heitml::db
