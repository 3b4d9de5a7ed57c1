#include "db/mysql/mysql_plan.hpp"

#include "db/mysql/mysql_probe.hpp"
#include "db/mysql/released/number_tests.hpp"
#include "db/statement_analysis.hpp"
#include "support/numbers.hpp"
#include "support/unicode.hpp"

#include <mysqld_error.h>

#include <algorithm>
#include <map>
#include <optional>
#include <tuple>
#include <utility>

namespace heitml::db {
namespace {

using Role = Statement::Role;

class Planner {
public:
    Planner(MysqlSession& session, const Statement& statement, Parameters parameters)
        : session_(session), statement_(statement), parameters_(parameters), probe_(session, statement, parameters) {
        for (std::size_t slot = 0; slot < parameters.size(); ++slot) {
            const bool isMatchedNumber = roleAt(slot) == Role::Matched && parameters[slot].isNumeric();
            plan_.bindings.push_back({slot, roleAt(slot) == Role::RowCount ? Form::RowCount
                                            : isMatchedNumber              ? Form::Text
                                                                           : Form::Own});
        }
    }

    MysqlPlan make(bool withLiterals = false) {
        // MySQL has forgotten the warnings by the time that it has prepared SHOW WARNINGS.
        if (statement_.command == "show" && parameters_.empty())
            return {};
        if (!statement_.isAboutRows || parameters_.empty())
            return accept(session_.prepare(statement_.sql));
        if (!session_.owner.features.typesPlaceholders) {
            if (session_.owner.features.refusesPoints)
                fitComparisons();
            return accept(session_.prepare(written()));
        }
        MysqlPreparation plain = session_.prepare(statement_.sql);
        if (needsEqualValues(plain.code))
            return makeWithLiterals();
        check(plain);
        types_ = plain.types;
        fitComparisons();
        plan_.hasLiterals = withLiterals;
        castValues();
        makeLastingIfSimple();
        if (plan_.hasLiterals)
            return accept(prepareLiterals());
        if (frames_.empty() && casts_.empty())
            return accept(std::move(plain));
        MysqlPreparation fitted = session_.prepare(written());
        // A few places, such as a window's frame, take a placeholder or a literal but no expression.
        plan_.hasLiterals = fitted.code == ER_PARSE_ERROR;
        return accept(plan_.hasLiterals ? prepareLiterals() : std::move(fitted));
    }

private:
    using Form = MysqlBinding::Form;
    using Shape = Operand::Shape;
    using Frame = std::pair<std::string_view, std::string_view>;
    /// What a string is held against.
    enum class Opposite : std::uint8_t {
        NoNumber,
        /// One number, and only to see whether the two are equal.
        EqualNumber,
        /// A number in any other way, as in `a < ?` or `? in (a, b)`.
        Number,
    };

    [[nodiscard]] Role roleAt(std::size_t slot) const { return statement_.slots[slot].role; }
    [[nodiscard]] const Rules& rules() const { return session_.address.rules; }
    [[nodiscard]] MysqlValue valueAt(std::size_t slot) const {
        return {parameters_[slot], plan_.bindings[slot].form, rules()};
    }
    const Comparison& comparisonAt(std::size_t slot) {
        if (comparisons_.empty())
            comparisons_ = comparisonsOf(statement_, session_.dialect());
        return comparisons_[slot];
    }
    bool meets(std::size_t slot, MysqlType type) {
        return std::ranges::any_of(comparisonAt(slot).others,
                                   [&](const Operand& other) { return probe_.typeOf(other) == type; });
    }

    void check(const MysqlPreparation& prepared) {
        if (prepared.code != 0)
            session_.failIn(prepared, statement_);
        if (session_.client.mysql_stmt_param_count(prepared.handle.get()) != plan_.bindings.size())
            failOwnPlaceholder();
    }

    MysqlPlan accept(MysqlPreparation prepared) {
        if (prepared.code == ER_UNSUPPORTED_PS && parameters_.empty())
            return {};
        check(prepared);
        plan_.handle = std::move(prepared.handle);
        plan_.dependsOnTypes = plan_.dependsOnTypes || probe_.hasAsked;
        return std::move(plan_);
    }

    void fitComparisons() {
        std::vector<std::size_t> inexact;
        for (std::size_t slot = 0; slot < parameters_.size(); ++slot) {
            const Parameter& parameter = parameters_[slot];
            if (!isInComparison(roleAt(slot)) || parameter.kind == Parameter::Kind::Null)
                continue;
            if (roleAt(slot) == Role::Compared && parameter.isNumeric())
                fitOrderedNumber(slot);
            else if (roleAt(slot) == Role::Compared ? isWord(parameter) : !isSafeAsText(parameter))
                inexact.push_back(slot);
            else if (roleAt(slot) == Role::Compared && !types_.empty() && isToldByType(comparisonAt(slot)) &&
                     typeOfPlaceholder(types_[slot]) == MysqlType::Number)
                plan_.bindings[slot].form = Form::Number; // As a string, MySQL would compare it as a double.
            if (roleAt(slot) == Role::Matched && parameter.isNumeric())
                fitMatchedNumber(slot);
        }
        fitInexactTexts(inexact);
    }

    /// Whether a numeric column finds the right rows for its digits. MySQL may read a wide integer's as a double.
    [[nodiscard]] bool isSafeAsText(const Parameter& parameter) const {
        if (!types_.empty())
            return isSmallCount(parameter);
        return parameter.kind == Parameter::Kind::String
                   ? parseInteger(parameter.text).has_value()
                   : parameter.kind != Parameter::Kind::Real && !parameter.isDecimal;
    }

    /// MySQL takes a string for the characters of a JSON string, or for the bytes of a BIT.
    void fitMatchedNumber(std::size_t slot) {
        const bool isBoolean = parameters_[slot].kind == Parameter::Kind::Boolean;
        Form& form = plan_.bindings[slot].form;
        if (types_.empty()) {
            if (isBoolean && rules().numbersMatchTextByDigits && meetsExtractedJson(slot))
                form = Form::Word;
        } else if (types_[slot] == MYSQL_TYPE_JSON || types_[slot] == MYSQL_TYPE_BIT ||
                   types_[slot] == MYSQL_TYPE_YEAR) {
            plan_.dependsOnTypes = true;
            form = isBoolean && types_[slot] == MYSQL_TYPE_JSON ? Form::Word : Form::Own;
        }
    }

    bool meetsExtractedJson(std::size_t slot) {
        constexpr std::string_view call = "json_extract";
        const std::vector<Operand>& others = comparisonAt(slot).others;
        return others.size() == 1 && equalsIgnoringCase(statement_.sql.substr(others[0].start, call.size()), call);
    }

    void fitOrderedNumber(std::size_t slot) {
        const Comparison& comparison = comparisonAt(slot);
        const bool isValue = comparison.own.shape == Shape::Value;
        if (types_.empty() && !rules().numbersMatchTextByDigits)
            return;
        if (!types_.empty() && isToldByType(comparison) && !holdsText(typeOfPlaceholder(types_[slot]))) {
            plan_.dependsOnTypes = true;
            return;
        }
        std::vector<Operand> texts;
        for (const Operand& other : comparison.others)
            if ((other.shape == Shape::Column || (other.shape != Shape::Value && !types_.empty())) &&
                holdsText(probe_.typeOf(other)))
                texts.push_back(other);
        if (texts.empty() || (!isValue && probe_.typeOf(comparison.own) != MysqlType::Number))
            return;
        const bool areColumns =
            texts.size() == comparison.others.size() &&
            std::ranges::all_of(texts, [](const Operand& text) { return text.shape == Shape::Column; });
        if (areColumns && rules().numbersMatchTextByDigits) {
            if (isValue)
                plan_.bindings[slot].form = Form::Text;
            else
                frames_[comparison.own] = {" concat(", ")"};
            return;
        }
        // Of a word that it reads as a number, MySQL warns for a VARCHAR, and for what CONCAT gives.
        for (const Operand& text : texts)
            if (!types_.empty() && (text.shape != Shape::Column || probe_.typeOf(text) == MysqlType::LongText))
                frames_[text] = {" concat(", ")"};
    }

    /// Whether the server holds the placeholder itself against one thing, so that its type is that thing's.
    static bool isToldByType(const Comparison& comparison) {
        return comparison.own.shape == Shape::Value && comparison.others.size() == 1 &&
               comparison.form != Comparison::Form::Selected;
    }

    /// Words, and numbers that travel as text, which the server would cut or round to fit a numeric column.
    void fitInexactTexts(const std::vector<std::size_t>& slots) {
        plan_.dependsOnTypes = plan_.dependsOnTypes || !slots.empty();
        const std::map<std::size_t, std::string> errors = types_.empty() ? askWithPoints(slots) : decltype(errors){};
        for (const std::size_t slot : slots) {
            const Comparison& comparison = comparisonAt(slot);
            Opposite opposite =
                types_.empty() ? oppositeIn(errors.at(comparison.firstOfList), roleAt(slot)) : oppositeByType(slot);
            // Neither server tells of what stands on the other side of a subquery's bracket, or is a value too.
            const bool isApart = comparison.form == Comparison::Form::Selected ||
                                 comparison.form == Comparison::Form::Subject ||
                                 (comparison.others.size() == 1 && comparison.others[0].shape == Shape::Value);
            if (isApart && comparison.own.shape == Shape::Value && opposite == Opposite::NoNumber &&
                meets(slot, MysqlType::Number))
                opposite = roleAt(slot) == Role::Matched && comparison.others.size() == 1 ? Opposite::EqualNumber
                                                                                          : Opposite::Number;
            if (opposite == Opposite::EqualNumber)
                plan_.bindings[slot].form = Form::Number;
            else if (opposite == Opposite::Number && isWord(parameters_[slot]))
                failNoNumber(session_, parameters_[slot]);
            else if (comparison.own.shape != Shape::Value && isWord(parameters_[slot]))
                exposeConversion(slot);
        }
    }

    /// In `id = trim(?)`, only the server's warning tells whether the result is a word. An index would silence it.
    void exposeConversion(std::size_t slot) {
        const Comparison& comparison = comparisonAt(slot);
        // In `coalesce(?, 1)`, MySQL expects a number, and the word will make the result text.
        const bool becomesText = !types_.empty() && typeOfPlaceholder(types_[slot]) == MysqlType::Number;
        if (comparison.others.size() == 1 && meets(slot, MysqlType::Number) &&
            (becomesText || holdsText(probe_.typeOf(comparison.own))))
            frames_[comparison.own] =
                types_.empty() ? Frame{" cast(concat(", ") as decimal(65, 30))"} : Frame{" (concat(", ") + 0)"};
    }

    Opposite oppositeByType(std::size_t slot) {
        const Comparison& comparison = comparisonAt(slot);
        const bool isDirect = comparison.own.shape == Shape::Value || roleAt(slot) == Role::Matched;
        if (!isDirect || typeOfPlaceholder(types_[slot]) != MysqlType::Number)
            return Opposite::NoNumber;
        return roleAt(slot) == Role::Matched && comparison.others.size() <= 1 ? Opposite::EqualNumber
                                                                              : Opposite::Number;
    }

    /// The error for each list, by its first slot. Mostly all meet text, and one question settles it. An error does not
    /// say which value it is about.
    std::map<std::size_t, std::string> askWithPoints(const std::vector<std::size_t>& slots) {
        std::map<std::size_t, std::string> errors;
        std::vector<std::size_t> firsts;
        for (const std::size_t slot : slots)
            if (errors.emplace(comparisonAt(slot).firstOfList, "").second)
                firsts.push_back(comparisonAt(slot).firstOfList);
        std::ranges::sort(firsts);
        const std::string error = firsts.empty() ? "" : probe_.errorWithPoints(firsts);
        for (const std::size_t first : firsts)
            errors[first] = error.empty() || firsts.size() == 1 ? error : probe_.errorWithPoints({&first, 1});
        return errors;
    }

    static Opposite oppositeIn(std::string_view error, Role role) {
        const auto [operation, isNumberFirst] = MysqlProbe::clashIn(error);
        if (isAnyOf(operation, {"=", "<>", "<=>"}))
            return role == Role::Matched ? Opposite::EqualNumber : Opposite::Number;
        if (isAnyOf(operation, {"in", "case..when", "nullif"}))
            return role == Role::Matched && isNumberFirst ? Opposite::EqualNumber : Opposite::Number;
        return isAnyOf(operation, {"<", "<=", ">", ">=", "between", "+", "-", "*", "/"}) ? Opposite::Number
                                                                                         : Opposite::NoNumber;
    }

    void castValues() {
        for (std::size_t slot = 0; slot < parameters_.size(); ++slot) {
            const MysqlValue value = valueAt(slot);
            if (value.sqlType().empty() || !wouldBeConverted(slot, value.kind))
                continue;
            // The server warns when it reads a word as a number only if that is a literal.
            if (value.kind == MysqlValue::Kind::String && types_[slot] != MYSQL_TYPE_JSON && isWord(parameters_[slot]))
                plan_.hasLiterals = true;
            casts_[slot] = plan_.bindings[slot].form == Form::Word ? "json" : value.sqlType();
        }
    }

    /// A placeholder keeps its type when its column gets another, and MySQL does not tell of that. So a plan serves one
    /// request, unless it only looks for small counts: as text, they suit any column.
    void makeLastingIfSimple() {
        plan_.dependsOnTypes = plan_.dependsOnTypes || !session_.isClean();
        for (std::size_t slot = 0; slot < parameters_.size(); ++slot)
            if (roleAt(slot) != Role::RowCount && (roleAt(slot) != Role::Matched || !isSmallCount(parameters_[slot])))
                plan_.dependsOnTypes = true;
        for (const Statement::Slot& slot : statement_.slots)
            if (!plan_.dependsOnTypes && slot.role == Role::Matched)
                frames_[{slot.offset, slot.offset + 1}] = {" concat(", ")"};
    }

    /// Whether the type of the placeholder would change the value, or the type of what is computed from it.
    [[nodiscard]] bool wouldBeConverted(std::size_t slot, MysqlValue::Kind kind) {
        const bool wantsNumber = typeOfPlaceholder(types_[slot]) == MysqlType::Number;
        const bool isCount = isSmallCount(parameters_[slot]);
        if (kind == MysqlValue::Kind::String)
            return types_[slot] == MYSQL_TYPE_JSON ||
                   (wantsNumber && types_[slot] != MYSQL_TYPE_BIT && (roleAt(slot) != Role::Matched || !isCount));
        if (kind == MysqlValue::Kind::Integer)
            return roleAt(slot) != Role::RowCount && (types_[slot] != MYSQL_TYPE_LONGLONG || !isCount);
        // A bare fraction is compared exactly, whereas the result of a CAST is rounded to be looked up in an index.
        return !wantsNumber || !isInComparison(roleAt(slot)) || !isToldByType(comparisonAt(slot));
    }

    /// With ONLY_FULL_GROUP_BY, the server must see that `a * ?` is the same in two places, and never does.
    static bool needsEqualValues(unsigned code) {
        constexpr unsigned orderIsNotSelected = 3065;
        return code == ER_WRONG_FIELD_WITH_GROUP || code == orderIsNotSelected;
    }

    MysqlPlan makeWithLiterals() {
        const std::string restore = concat("SET SESSION sql_mode = '", session_.ask("SELECT @@sql_mode"), "'");
        // ANSI would bring the mode back, and its other parts are listed too.
        session_.ask("SET SESSION sql_mode = TRIM(BOTH ',' FROM REPLACE(REPLACE(CONCAT(',', @@sql_mode, ','), "
                     "',ONLY_FULL_GROUP_BY,', ','), ',ANSI,', ','))");
        try {
            const MysqlPreparation plain = session_.prepare(statement_.sql);
            check(plain);
            types_ = plain.types;
            fitComparisons();
        } catch (const Failure&) {
            if (session_.state() != Connection::State::Broken)
                session_.ask(restore);
            throw;
        }
        session_.ask(restore);
        plan_.hasLiterals = true;
        return accept(prepareLiterals());
    }

    MysqlPreparation prepareLiterals() {
        const std::string sql = written();
        plan_.bindings.clear();
        session_.refuseIfTooLarge(sql.size(), {});
        return session_.prepare(sql);
    }

    [[nodiscard]] std::string placeholderAt(std::size_t slot) const {
        if (plan_.hasLiterals && plan_.bindings[slot].form == Form::Word)
            return concat(" cast(", valueAt(slot).literal(), " as json) ");
        if (plan_.hasLiterals)
            return concat(" ", valueAt(slot).literal(), " ");
        const auto cast = casts_.find(slot);
        return cast == casts_.end() ? "?" : concat(" cast(? as ", cast->second, ")");
    }

    /// The statement with its frames, casts or literals.
    [[nodiscard]] std::string written() const {
        // At one offset, frames close from the inside, then open from the outside, and then comes the value.
        enum Turn : std::uint8_t { Close, Open, Slot };
        std::map<std::tuple<std::size_t, Turn, std::size_t>, std::string> pieces;
        for (const auto& [operand, frame] : frames_) {
            pieces[{operand.start, Open, ~operand.end}] = frame.first;
            pieces[{operand.end, Close, ~operand.start}] = frame.second;
        }
        for (std::size_t slot = 0; (plan_.hasLiterals || !casts_.empty()) && slot < parameters_.size(); ++slot)
            pieces[{statement_.slots[slot].offset, Slot, 0}] = placeholderAt(slot);
        std::string sql;
        std::size_t copied = 0;
        for (const auto& [place, text] : pieces) {
            const auto [offset, turn, order] = place;
            sql.append(statement_.sql, copied, offset - copied).append(text);
            copied = turn == Slot ? offset + 1 : offset;
        }
        return sql.append(statement_.sql, copied);
    }

    MysqlSession& session_;
    const Statement& statement_;
    Parameters parameters_;
    MysqlProbe probe_;
    MysqlPlan plan_;
    /// Read when first needed.
    std::vector<Comparison> comparisons_;
    /// MySQL's, for each placeholder. Empty on MariaDB.
    std::vector<enum_field_types> types_;
    /// SQL to stand before and after an operand, and the types to which slots are cast.
    std::map<Operand, Frame> frames_;
    std::map<std::size_t, std::string> casts_;
};

} // namespace

std::string planKeyOf(const MysqlSession& session, const Statement& statement, Parameters parameters) {
    const bool isTyped = session.owner.features.typesPlaceholders;
    std::string key = statement.sql;
    for (std::size_t slot = 0; slot < parameters.size(); ++slot) {
        const Parameter& parameter = parameters[slot];
        const Role role = statement.slots[slot].role;
        key += '\0';
        if (isTyped || isInComparison(role))
            key += static_cast<char>(parameter.kind);
        if (parameter.isDecimal && isInComparison(role))
            key += '.';
        if (parameter.kind == Parameter::Kind::String && isInComparison(role))
            key += isWord(parameter) ? 'w' : parseInteger(parameter.text) ? 'i' : 'r';
        if (!isTyped)
            continue;
        // A statement keeps the types of its first values: after 12345, it would store "01067" as 1067.
        if (isSmallCount(parameter) && (parameter.isNumeric() || role == Role::Matched))
            key += 'c';
        key += MysqlValue(parameter, MysqlBinding::Form::Own, session.address.rules).sqlType();
        if (isInComparison(role) && parameter.kind != Parameter::Kind::Null)
            key += MysqlValue(parameter, MysqlBinding::Form::Number, session.address.rules).sqlType();
    }
    return key;
}

MysqlPlan makePlan(MysqlSession& session, const Statement& statement, Parameters parameters) {
    if (session.address.rules.numbersMatchTextByDigits || !session.owner.features.refusesPoints)
        return Planner(session, statement, parameters).make();
    const released::NumberTests tests = released::rewriteNumberTests(session, statement, parameters);
    std::vector<Parameter> repeated;
    for (const std::size_t source : tests.sources)
        repeated.push_back(parameters[source]);
    MysqlPlan plan = tests.statement ? Planner(session, *tests.statement, repeated).make()
                                     : Planner(session, statement, parameters).make();
    for (std::size_t slot = 0; slot < repeated.size(); ++slot)
        plan.bindings[slot].source = tests.sources[slot];
    plan.warning = tests.warning;
    plan.dependsOnTypes = plan.dependsOnTypes || tests.hasAsked;
    return plan;
}

MysqlPlan makePlanWithLiterals(MysqlSession& session, const Statement& statement, Parameters parameters) {
    return Planner(session, statement, parameters).make(true);
}

bool isComparedWord(const Parameter& parameter, Role role) {
    return isInComparison(role) && isWord(parameter);
}

void failNoNumber(MysqlSession& session, const Parameter& word) {
    session.failValue(concat("MySQL: the string ", quote(word.text), " is no number, but is compared with one"),
                      "check the value first, or convert it, as in <? integer(value)>");
}

} // namespace heitml::db
