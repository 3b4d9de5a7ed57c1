#include "services/sql/sql_collector.hpp"

#include "runtime/exact_numbers.hpp"
#include "support/numbers.hpp"

#include <algorithm>
#include <utility>

namespace heitml {

SqlCollector::SqlCollector(Services& theServices)
    : CodeCollector(theServices.heap), services(theServices), databases(services.part<Databases>()),
      transaction_(databases.current()), dialect_(transaction_.dialect()), tracker_(dialect_),
      bindings_(std::move(databases.leftovers.bindings)), memory_(heap.budget) {}

db::Outcome SqlCollector::run(db::Rows& rows) {
    constexpr std::size_t mostLeftOver = 256;
    const db::Outcome outcome =
        transaction_.run({sink.view(), bindings_, dialect_, hasEscapedValues_}, rows, services.machine().tryDepth());
    bindings_.clear();
    if (bindings_.capacity() <= mostLeftOver)
        databases.leftovers.bindings = std::move(bindings_);
    return outcome;
}

/// Outside quotes it writes a blank, which keeps what follows from joining the token before it.
bool SqlCollector::isInQuotes() {
    using Place = db::SqlTracker::Place;
    *sink.reserve(1) = '\0';
    const std::string_view unread = takeUnread();
    if (!isTracked_ && !db::SqlTracker::mayLeaveCode(unread)) {
        sink.append(" ");
        return false;
    }
    tracker_.advance(std::exchange(isTracked_, true) ? unread : sink.view());
    if (tracker_.place() == Place::Quotes)
        return true;
    sink.append(" ");
    tracker_.advance(takeUnread());
    if (tracker_.place() == Place::Comment)
        fail("a value cannot stand inside an SQL comment");
    return false;
}

void SqlCollector::printData(const Value& value) {
    if (value.isObject())
        fail("an object in SQL needs a format with a separator, and fields that are not objects",
             "as in: where id in (<? ids \",%\">)");
    if (isInQuotes()) {
        const Value text = value.isString() ? value : formatted(value, {});
        heap.budget.require(2 * text.asString().size());
        sink.append(tracker_.escape(text.asString().view()));
        hasEscapedValues_ = true;
        return;
    }
    constexpr std::size_t bytesOfABoundValue = 128;
    memory_.add(bytesOfABoundValue);
    heap.budget.spendOnBytes(value.isString() ? value.asString().size() : 0);
    bindings_.push_back({sink.size(), value});
    sink.append("? ");
}

void SqlCollector::printNumber(const Value& text) {
    const std::string_view digits = text.asString().view();
    const std::optional<double> number = parseNumber(digits);
    if (isInQuotes() || !number)
        return printData(text);
    if (const std::optional<std::int64_t> whole = parseInteger(digits))
        return printData(makeInteger(heap, *whole));
    const bool isWhole = std::ranges::all_of(digits.substr(digits.starts_with('-') ? 1 : 0), isDigit);
    printData(isWhole ? makeExactReal(heap, digits) : Value::real(*number));
}

void SqlCollector::printName(const String& name) {
    sink.append(isInQuotes() ? tracker_.escape(name.view()) : db::quoteName(dialect_.system, name.view()));
    hasEscapedValues_ = true;
}

void SqlCollector::restartAt(std::size_t size) {
    tracker_ = db::SqlTracker(dialect_);
    while (!bindings_.empty() && bindings_.back().offset >= size)
        bindings_.pop_back();
}

} // namespace heitml
