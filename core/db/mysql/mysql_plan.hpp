// Prepares a statement so that each value acts as its literal would, except that no word is ever taken for a number.
//
// The server compares text with a number by the digits at the text's start, so that 1 equals '1 or x' and 0 equals
// 'true'. When it looks the text up in an index it does not even warn, and rounds '1.4' to 1. So what a value is
// compared with decides the form in which it travels:
//
//   a number, tested for equality    its digits, which the server still compares with a numeric column as a number
//   a number, ordered against text   its digits, for a column from edition 3; else itself, and a word is an error
//   a string, against a number       the number that it spells; a word equals nothing, and ordering it is an error
//
// MySQL also converts a value to the type that it guessed for the placeholder, so a CAST says what the type is.
#pragma once

#include "db/mysql/mysql_parameters.hpp"
#include "db/mysql/mysql_session.hpp"

#include <string>
#include <vector>

namespace heitml::db {

struct MysqlPlan {
    /// Null for a statement that the server can only run directly.
    MysqlHandle handle{nullptr, nullptr};
    /// One for each placeholder.
    std::vector<MysqlBinding> bindings;
    /// For the log, at each run.
    std::string warning;
    /// It rests on the types that the columns had when it was made.
    bool dependsOnTypes = false;
    /// The values are part of its text, so it serves one run.
    bool hasLiterals = false;
};

/// One plan serves all runs with the same key.
std::string planKeyOf(const MysqlSession& session, const Statement& statement, Parameters parameters);
MysqlPlan makePlan(MysqlSession& session, const Statement& statement, Parameters parameters);
/// For MySQL, when it will not take a value in its placeholder.
MysqlPlan makePlanWithLiterals(MysqlSession& session, const Statement& statement, Parameters parameters);

constexpr bool isInComparison(Statement::Role role) {
    return role == Statement::Role::Matched || role == Statement::Role::Compared;
}
/// Whether it is a string that is no number, and has a part in a comparison.
bool isComparedWord(const Parameter& parameter, Statement::Role role);
[[noreturn]] void failNoNumber(MysqlSession& session, const Parameter& word);

} // namespace heitml::db
