#include "db/mysql/mysql_warnings.hpp"

#include "db/mysql/mysql_plan.hpp"
#include "db/mysql/mysql_probe.hpp"
#include "db/statement_analysis.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <vector>

namespace heitml::db {
namespace {

bool startsLikeNumber(const Parameter& parameter) {
    const std::size_t start = parameter.text.find_first_not_of(" +-.");
    return isWord(parameter) && start != std::string_view::npos && isDigit(parameter.text[start]);
}

} // namespace

MysqlWarnings::MysqlWarnings(MysqlSession& session, const Statement& statement, Parameters parameters)
    : session_(session), statement_(statement), parameters_(parameters), count_(session.link.warningCount()) {
    if (count_ == 0)
        return;
    session.needReset(MysqlSession::Reset::Session); // SHOW WARNINGS would tell the next request.
    // It would also reset ROW_COUNT().
    if (areExpected() && std::ranges::none_of(statement.slots, isInComparison, &Statement::Slot::role))
        return;
    // That it has stored '12,50' as 12.00 is only a note to MySQL, just as when it rounds.
    const bool notesCount =
        storesValues() && session.owner.features.typesPlaceholders && std::ranges::any_of(parameters, startsLikeNumber);
    const auto take = [&](MysqlLink::Fields fields, MYSQL_ROW row, const unsigned long* /*sizes*/) {
        const std::string_view message = row[fields.size() - 1];
        text_ += concat(lowerCase(message), "\n");
        if (first_.empty() && (std::string_view(row[0]) != "Note" || notesCount))
            first_ = message;
    };
    const auto start = [](MysqlLink::Fields /*fields*/) {};
    const Budget& budget = *session.owner.budget;
    session.startStatement();
    if (!session.link.send("SHOW WARNINGS", budget) || !session.link.readRows(budget, start, take))
        session.failInText();
    session.endStatement();
}

bool MysqlWarnings::tellOfMisread(std::string_view start) const {
    return text_.find(concat("incorrect double value: '", lowerCase(start))) != std::string::npos ||
           text_.find(concat("incorrect decimal value: '", lowerCase(start))) != std::string::npos;
}

void MysqlWarnings::refuseMisreadTexts(const RunAgain& runAgain) const {
    if (!tellOfMisread())
        return;
    const auto warningsWith = [&](Parameters others) {
        runAgain(others);
        return MysqlWarnings(session_, statement_, others);
    };
    std::vector<std::string> digits(parameters_.size());
    std::vector<Parameter> asTexts(parameters_.begin(), parameters_.end());
    bool comparesNumber = false;
    for (std::size_t slot = 0; slot < parameters_.size(); ++slot) {
        constexpr std::size_t surelyQuoted = 60;
        constexpr std::string_view marker = "heitml marker";
        const Parameter& parameter = parameters_[slot];
        if (parameter.isNumeric() && statement_.slots[slot].role == Statement::Role::Compared) {
            comparesNumber = true;
            asTexts[slot] = {Parameter::Kind::String, 0, 0, digits[slot] = parameter.toText()};
        } else if (isComparedWord(parameter, statement_.slots[slot].role) &&
                   tellOfMisread(concat(parameter.text, "'").substr(0, surelyQuoted))) {
            std::vector<Parameter> marked(parameters_.begin(), parameters_.end());
            marked[slot].text = marker;
            if (!statement_.isPlainRead || warningsWith(marked).tellOfMisread(marker))
                failNoNumber(session_, parameter);
        }
    }
    if (!comparesNumber)
        return;
    if (statement_.isPlainRead && !computesAgainstText()) {
        const MysqlWarnings second = warningsWith(asTexts);
        if (second.tellOfMisread() && second.count_ >= count_)
            return;
    }
    session_.failValue("MySQL: a printed number is compared with text, and would match words as if they were 0",
                       "print a string there, as in <? string(value)>, or give the column a numeric type");
}

// As in `word < ? + 1`, where a string in the number's place changes nothing.
bool MysqlWarnings::computesAgainstText() const {
    MysqlProbe probe(session_, statement_, parameters_);
    const std::vector<Comparison> comparisons = comparisonsOf(statement_, session_.dialect());
    for (std::size_t slot = 0; slot < parameters_.size(); ++slot)
        for (const Operand& other : comparisons[slot].others)
            if (parameters_[slot].isNumeric() && comparisons[slot].own.shape != Operand::Shape::Value &&
                holdsText(probe.typeOf(other)) && probe.typeOf(comparisons[slot].own) == MysqlType::Number)
                return true;
    return false;
}

bool MysqlWarnings::storesValues() const {
    return isAnyOf(statement_.command, {"insert", "replace", "update"});
}

// A server that is not strict stores what it can of a value, and pages of edition 1 may count on that. In later
// editions, such a write has failed.
bool MysqlWarnings::areExpected() const {
    return statement_.ignoresErrors || statement_.command == "show" ||
           (storesValues() && session_.address.rules.strictWrites);
}

void MysqlWarnings::passOn() const {
    if (first_.empty() || areExpected())
        return;
    std::string& warning = session_.owner.warning;
    warning += concat(warning.empty() ? "MySQL: " : "; also: ", printable(first_));
    if (storesValues() && !session_.isStrict())
        warning += "; the row was written all the same, because the server's sql_mode is not strict";
}

} // namespace heitml::db
