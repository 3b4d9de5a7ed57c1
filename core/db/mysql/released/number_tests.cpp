#include "db/mysql/released/number_tests.hpp"

#include "db/mysql/mysql_probe.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <string_view>
#include <utility>

namespace heitml::db::released {
namespace {

enum class Way : std::uint8_t { Unknown, NoText, ByValue, ByDigits };

/// The exponent is short, since a hash such as 0e462097 is not meant as 0.
constexpr std::string_view wholeNumberPattern = "'^ *[-+]?([0-9]+([.][0-9]*)?|[.][0-9]+)([eE][-+]?[0-9]{1,3})? *$'";

bool isTestedNumber(const Statement& statement, Parameters parameters, std::size_t slot) {
    return statement.slots[slot].role == Statement::Role::Matched && parameters[slot].isNumeric();
}

Way wayOf(const Statement& statement, const Comparison& comparison, std::size_t slot, MysqlProbe& probe) {
    if (comparison.others.empty())
        return probe.errorWithPoints({&slot, 1}).empty() ? Way::ByDigits : Way::NoText;
    const auto isText = [&](const Operand& other) {
        // An empty list has become a query for NULL.
        return statement.sql.compare(other.start, other.end - other.start, "null") != 0 &&
               holdsText(probe.typeOf(other));
    };
    if (std::ranges::none_of(comparison.others, isText))
        return Way::NoText;
    const bool canBeCopied = comparison.others.front().shape != Operand::Shape::Compound && !comparison.isInRow &&
                             comparison.form != Comparison::Form::Subject &&
                             comparison.own.shape == Operand::Shape::Value;
    return canBeCopied ? Way::ByValue : Way::ByDigits;
}

class NumberTestWriter {
public:
    NumberTestWriter(MysqlSession& session, const Statement& statement, Parameters parameters)
        : statement_(statement), parameters_(parameters), comparisons_(comparisonsOf(statement, session.dialect())),
          ways_(parameters.size(), Way::Unknown) {
        MysqlProbe probe(session, statement, parameters);
        for (std::size_t slot = 0; slot < parameters.size(); ++slot)
            if (Way& way = ways_[comparisons_[slot].firstAlike];
                way == Way::Unknown && isTestedNumber(statement, parameters, slot))
                way = wayOf(statement, comparisons_[slot], slot, probe);
    }

    [[nodiscard]] Way wayAt(std::size_t slot) const {
        if (!isTestedNumber(statement_, parameters_, slot))
            return Way::NoText;
        const Way way = plannedAt(slot);
        if (way != Way::ByValue)
            return way;
        const Operand& counterpart = comparisons_[slot].others.front();
        // The copies of a counterpart would lack the rewriting of its own numbers.
        for (std::size_t inner = slotFrom(counterpart.start); inner < slotFrom(counterpart.end); ++inner)
            if (isTestedNumber(statement_, parameters_, inner) && plannedAt(inner) == Way::ByValue)
                return counterpart.end - counterpart.start == 1 ? Way::NoText : Way::ByDigits;
        return way;
    }

    void write(NumberTests& result) {
        written_ = statement_;
        written_.sql.clear();
        written_.slots.clear();
        std::size_t copied = 0;
        for (std::size_t first = 0, end = 1; first < parameters_.size(); first = end++) {
            if (wayAt(first) != Way::ByValue)
                continue;
            while (end < parameters_.size() && continuesList(end))
                ++end;
            copy(copied, statement_.slots[first].offset);
            writeTest(first, end);
            copied = statement_.slots[end - 1].offset + 1;
        }
        copy(copied, statement_.sql.size());
        result.statement = std::move(written_);
        result.sources = std::move(sources_);
    }

private:
    [[nodiscard]] Way plannedAt(std::size_t slot) const { return ways_[comparisons_[slot].firstAlike]; }
    [[nodiscard]] bool isInList(std::size_t slot) const { return comparisons_[slot].form == Comparison::Form::Item; }

    [[nodiscard]] std::size_t slotFrom(std::size_t offset) const {
        return static_cast<std::size_t>(
            std::ranges::lower_bound(statement_.slots, offset, {}, &Statement::Slot::offset) -
            statement_.slots.begin());
    }

    [[nodiscard]] bool continuesList(std::size_t slot) const {
        const std::size_t start = statement_.slots[slot - 1].offset + 1;
        return isInList(slot - 1) && isInList(slot) && wayAt(slot) == Way::ByValue &&
               trimSpace(std::string_view(statement_.sql).substr(start, statement_.slots[slot].offset - start)) == ",";
    }

    void writeTest(std::size_t first, std::size_t end) {
        const Operand& counterpart = comparisons_[first].others.front();
        constexpr std::string_view extract = "json_extract";
        const bool isJson =
            equalsIgnoringCase(std::string_view(statement_.sql).substr(counterpart.start, extract.size()), extract);
        // As a number, an ENUM would be its position.
        const auto writeText = [&](std::string_view before, bool unquotes) {
            add(concat(before, unquotes ? "json_unquote(" : "concat("));
            copy(counterpart.start, counterpart.end);
            add(")");
        };
        writeText("if(if(", isJson);
        writeText(concat(" regexp ", wholeNumberPattern, ", "), isJson);
        if (isJson) {
            writeText(", elt(field(", false);
            add(", 'false', 'true'), '0', '1')) in (");
        } else {
            add(", null) in (");
        }
        for (std::size_t slot = first; slot < end; ++slot) {
            add(slot == first ? "" : ", ");
            addValue(slot, Statement::Role::Other);
        }
        // With = but not with CASE or a longer list, the server takes the quotes off the JSON on the other side.
        writeText("), ", isJson && comparisons_[first].form == Comparison::Form::Plain);
        add(", ");
        addValue(first, Statement::Role::Matched);
        add(")");
        if (isJson && isInList(first)) {
            add(", ");
            addValue(first, Statement::Role::Matched);
        }
    }

    void add(std::string_view sql) { written_.sql += sql; }

    void addValue(std::size_t slot, Statement::Role role) {
        written_.slots.push_back({written_.sql.size(), role});
        sources_.push_back(slot);
        add("?");
    }

    void copy(std::size_t start, std::size_t end) {
        const std::string_view sql = statement_.sql;
        for (std::size_t slot = slotFrom(start), last = slotFrom(end); slot < last; ++slot) {
            add(sql.substr(start, statement_.slots[slot].offset - start));
            addValue(slot, statement_.slots[slot].role);
            start = statement_.slots[slot].offset + 1;
        }
        add(sql.substr(start, end - start));
    }

    const Statement& statement_;
    Parameters parameters_;
    std::vector<Comparison> comparisons_;
    /// Set only for the first of the slots that are alike.
    std::vector<Way> ways_;
    Statement written_;
    std::vector<std::size_t> sources_;
};

} // namespace

NumberTests rewriteNumberTests(MysqlSession& session, const Statement& statement, Parameters parameters) {
    NumberTests result;
    for (std::size_t slot = 0; statement.isAboutRows && slot < parameters.size(); ++slot)
        result.hasAsked = result.hasAsked || isTestedNumber(statement, parameters, slot);
    if (!result.hasAsked)
        return result;
    NumberTestWriter writer(session, statement, parameters);
    bool changes = false;
    for (std::size_t slot = 0; slot < parameters.size(); ++slot) {
        const Way way = writer.wayAt(slot);
        changes = changes || way == Way::ByValue;
        if (way == Way::ByDigits)
            result.warning =
                "MySQL: a printed number is compared with text by its digits, so 2 misses '02' and '2.0'; print "
                "a string if that is meant, as in <? string(value)>, or else write concat(text) = <? value>";
    }
    if (changes)
        writer.write(result);
    return result;
}

} // namespace heitml::db::released
