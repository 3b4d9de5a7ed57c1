#include "db/mysql/mysql_probe.hpp"

#include <algorithm>

namespace heitml::db {

MysqlType typeOfPlaceholder(enum_field_types type) {
    if (IS_NUM(type) || type == MYSQL_TYPE_BIT)
        return type == MYSQL_TYPE_TIMESTAMP || type == MYSQL_TYPE_NULL ? MysqlType::Other : MysqlType::Number;
    if (type >= MYSQL_TYPE_TINY_BLOB && type <= MYSQL_TYPE_BLOB)
        return MysqlType::LongText;
    if (type == MYSQL_TYPE_VARCHAR || type == MYSQL_TYPE_VAR_STRING || type == MYSQL_TYPE_STRING)
        return MysqlType::Text;
    return type == MYSQL_TYPE_JSON ? MysqlType::Json : MysqlType::Other;
}

/// A placeholder would pass for text. Every offset stays.
std::string MysqlProbe::withPlainNumbers() const {
    std::string sql = statement_.sql;
    for (std::size_t slot = 0; slot < parameters_.size(); ++slot)
        if (parameters_[slot].isNumeric())
            sql[statement_.slots[slot].offset] = '1';
    return sql;
}

MysqlType MysqlProbe::typeOf(const Operand& operand) {
    if (const auto found = known_.find(operand); found != known_.end())
        return found->second;
    hasAsked = true;
    const bool tellsTypes = session_.owner.features.typesPlaceholders;
    std::string sql = withPlainNumbers();
    const auto place =
        static_cast<std::size_t>(std::ranges::count_if(statement_.slots, [&](const Statement::Slot& slot) {
            return slot.offset < operand.end && sql[slot.offset] == '?';
        }));
    sql.insert(operand.end, tellsTypes ? ") = ?)" : ") = point(0, 0))").insert(operand.start, " ((");
    const MysqlPreparation answer = session_.prepare(sql);
    MysqlType type = MysqlType::Other;
    if (tellsTypes && place < answer.types.size() && answer.code == 0)
        type = typeOfPlaceholder(answer.types[place]);
    else if (!tellsTypes && answer.code == 0)
        type = MysqlType::Text;
    else if (!clashIn(answer.error).operation.empty())
        type = MysqlType::Number;
    return known_[operand] = type;
}

std::string MysqlProbe::errorWithPoints(std::span<const std::size_t> slots) {
    hasAsked = true;
    std::string sql;
    std::size_t copied = 0;
    for (const std::size_t slot : slots) {
        const std::size_t offset = statement_.slots[slot].offset;
        sql.append(statement_.sql, copied, offset - copied).append("point(0, 0)");
        copied = offset + 1;
    }
    return session_.prepare(sql.append(statement_.sql, copied)).error;
}

// The error reads "Illegal parameter data types int and point for operation '='". Only its English words change with
// the server's language.
MysqlProbe::Clash MysqlProbe::clashIn(std::string_view error) {
    std::size_t number = std::string_view::npos;
    for (const std::string_view type : {" tinyint ", " smallint ", " mediumint ", " int ", " bigint ", " decimal ",
                                        " float ", " double ", " bit ", " year ", " boolean "})
        number = std::min(number, error.find(type));
    const std::size_t point = error.find(" point ");
    const std::size_t quote = error.find('\'');
    if (number == std::string_view::npos || point == std::string_view::npos || quote == std::string_view::npos)
        return {};
    return {error.substr(quote + 1, error.rfind('\'') - quote - 1), number < point};
}

} // namespace heitml::db
