// Asks the server for the types in a statement, by preparing variants of it. MySQL tells the type that it gives to each
// placeholder. MariaDB refuses to compare a point with anything but text, in a message that names the other type.
#pragma once

#include "db/comparisons.hpp"
#include "db/mysql/mysql_session.hpp"

#include <cstdint>
#include <map>
#include <string>
#include <string_view>

namespace heitml::db {

enum class MysqlType : std::uint8_t {
    /// Such as a date; also when the server will not say.
    Other,
    Number,
    Text,
    /// MySQL's types TEXT and BLOB, which it reads as numbers without a warning.
    LongText,
    /// MySQL's.
    Json,
};

constexpr bool holdsText(MysqlType type) {
    return type == MysqlType::Text || type == MysqlType::LongText;
}

MysqlType typeOfPlaceholder(enum_field_types type);

class MysqlProbe {
public:
    MysqlProbe(MysqlSession& session, const Statement& statement, Parameters parameters)
        : session_(session), statement_(statement), parameters_(parameters) {}

    [[nodiscard]] MysqlType typeOf(const Operand& operand);
    /// MariaDB's error about the statement with a point in each of those slots, which are in order. Empty if all of
    /// them meet text.
    [[nodiscard]] std::string errorWithPoints(std::span<const std::size_t> slots);
    /// What such an error says. The operation is empty unless it is between the point and a number.
    struct Clash {
        std::string_view operation;
        bool isNumberFirst = false;
    };
    static Clash clashIn(std::string_view error);

    /// Whether it has asked anything.
    bool hasAsked = false;

private:
    [[nodiscard]] std::string withPlainNumbers() const;

    MysqlSession& session_;
    const Statement& statement_;
    Parameters parameters_;
    std::map<Operand, MysqlType> known_;
};

} // namespace heitml::db
