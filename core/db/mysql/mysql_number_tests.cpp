#include "db/mysql/mysql_number_tests.hpp"

#include "support/unicode.hpp"

#include <algorithm>
#include <string_view>
#include <utility>

namespace heitml::db {
namespace {

using Way = MysqlNumberTests::Way;

/// The exponent is short, since a hash such as 0e462097 is not meant as 0.
constexpr std::string_view wholeNumberPattern = "'^ *[-+]?([0-9]+([.][0-9]*)?|[.][0-9]+)([eE][-+]?[0-9]{1,3})? *$'";

bool isTestedNumber(const Statement& statement, Parameters parameters, std::size_t slot) {
    return statement.slots[slot].role == Statement::Role::Matched && parameters[slot].isNumeric();
}

/// Only text may be compared with a point. The server does not check that for IN with a subquery.
bool meetsText(const Statement& statement, Parameters parameters, std::size_t slot, const Counterpart& counterpart,
               const MysqlNumberTests::Server& server) {
    std::string sql = statement.sql;
    // A placeholder would pass for text.
    for (std::size_t other = 0; counterpart.end == 0 && other < parameters.size(); ++other)
        if (isTestedNumber(statement, parameters, other))
            sql[statement.slots[other].offset] = '0';
    if (counterpart.inEnd != 0) {
        if (std::string_view(sql).substr(counterpart.inEnd).starts_with("(select null from dual"))
            return false; // An empty list.
        sql.replace(counterpart.inStart, counterpart.inEnd - counterpart.inStart, "=");
    }
    return server.errorOf(sql.replace(statement.slots[slot].offset, 1, "point(0, 0)")).empty();
}

Way wayOf(const Statement& statement, Parameters parameters, std::size_t slot, const Counterpart& counterpart,
          const MysqlNumberTests::Server& server) {
    if (!meetsText(statement, parameters, slot, counterpart, server))
        return Way::NoText;
    return counterpart.end == 0 ? Way::ByDigits : Way::ByValue;
}

class NumberTestWriter {
public:
    NumberTestWriter(const Statement& statement, Parameters parameters, const MysqlNumberTests::Plan& plan)
        : statement_(statement), parameters_(parameters), plan_(plan) {}

    [[nodiscard]] Way wayAt(std::size_t slot) const {
        if (!isTestedNumber(statement_, parameters_, slot))
            return Way::NoText;
        const Counterpart& counterpart = plan_.counterparts[slot];
        const Way way = plannedAt(slot);
        if (way != Way::ByValue)
            return way;
        // The copies of a counterpart would lack the rewriting of its own numbers.
        for (std::size_t inner = slotFrom(counterpart.start); inner < slotFrom(counterpart.end); ++inner)
            if (isTestedNumber(statement_, parameters_, inner) && plannedAt(inner) == Way::ByValue)
                return counterpart.end - counterpart.start == 1 ? Way::NoText : Way::ByDigits;
        return way;
    }

    MysqlNumberTests::Rewritten write() {
        written_.statement = statement_;
        written_.statement.sql.clear();
        written_.statement.slots.clear();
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
        return std::move(written_);
    }

private:
    [[nodiscard]] Way plannedAt(std::size_t slot) const { return plan_.ways[plan_.counterparts[slot].firstSlot]; }

    [[nodiscard]] std::size_t slotFrom(std::size_t offset) const {
        return static_cast<std::size_t>(
            std::ranges::lower_bound(statement_.slots, offset, {}, &Statement::Slot::offset) -
            statement_.slots.begin());
    }

    [[nodiscard]] bool continuesList(std::size_t slot) const {
        const std::size_t start = statement_.slots[slot - 1].offset + 1;
        return plan_.counterparts[slot - 1].isInList && plan_.counterparts[slot].isInList &&
               wayAt(slot) == Way::ByValue &&
               trimSpace(std::string_view(statement_.sql).substr(start, statement_.slots[slot].offset - start)) == ",";
    }

    void writeTest(std::size_t first, std::size_t end) {
        const Counterpart& counterpart = plan_.counterparts[first];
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
        writeText("), ", isJson && !counterpart.isInList && !counterpart.isBranch);
        add(", ");
        addValue(first, Statement::Role::Matched);
        add(")");
        if (isJson && counterpart.isInList) {
            add(", ");
            addValue(first, Statement::Role::Matched);
        }
    }

    void add(std::string_view sql) { written_.statement.sql += sql; }

    void addValue(std::size_t slot, Statement::Role role) {
        written_.statement.slots.push_back({written_.statement.sql.size(), role});
        written_.parameters.push_back(parameters_[slot]);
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
    const MysqlNumberTests::Plan& plan_;
    MysqlNumberTests::Rewritten written_;
};

} // namespace

bool MysqlNumberTests::occurIn(const Statement& statement, Parameters parameters) {
    for (std::size_t slot = 0; slot < parameters.size(); ++slot)
        if (isTestedNumber(statement, parameters, slot))
            return true;
    return false;
}

std::optional<MysqlNumberTests::Rewritten> MysqlNumberTests::rewrite(const Statement& statement, Parameters parameters,
                                                                     const Server& server, std::string& warning) {
    Plan ofLongStatement;
    Plan* plan = known_.find(statement.sql);
    if (plan == nullptr) {
        ofLongStatement = {counterpartsOf(statement, server.dialect), std::vector(parameters.size(), Way::Unknown)};
        plan = &ofLongStatement;
        if (statement.sql.size() <= longestKeptText)
            plan = &known_.add(statement.sql, ofLongStatement);
    }
    for (std::size_t slot = 0; slot < parameters.size(); ++slot) {
        const Counterpart& counterpart = plan->counterparts[slot];
        if (Way& way = plan->ways[counterpart.firstSlot];
            way == Way::Unknown && isTestedNumber(statement, parameters, slot))
            way = wayOf(statement, parameters, slot, counterpart, server);
    }
    NumberTestWriter writer(statement, parameters, *plan);
    bool changes = false;
    for (std::size_t slot = 0; slot < parameters.size(); ++slot) {
        const Way way = writer.wayAt(slot);
        changes = changes || way == Way::ByValue;
        if (way == Way::ByDigits)
            warning = "MySQL: a printed number is compared with text by its digits, so 2 misses '02' and '2.0'; print "
                      "a string if that is meant, as in <? string(value)>, or else write concat(text) = <? value>";
    }
    return changes ? std::optional(writer.write()) : std::nullopt;
}

} // namespace heitml::db
