#include "services/sql/sql_collector.hpp"

#include "runtime/decimals.hpp"
#include "runtime/exact_numbers.hpp"
#include "support/numbers.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace heitml {

SqlCollector::SqlCollector(Services& services, Databases& databases, const DatabaseSettings& settings) noexcept
    : CodeCollector(services.heap), services_(services), databases_(databases), settings_(settings),
      memory_(heap.budget) {}

std::unique_ptr<Collector> SqlCollector::start(Services& services, Purpose purpose) {
    auto& databases = services.part<Databases>();
    std::unique_ptr<Collector> collector = std::move(databases.spareCollector);
    if (collector == nullptr)
        collector = std::make_unique<SqlCollector>(services, databases, services.part<DatabaseSettings>());
    auto& self = static_cast<SqlCollector&>(*collector);
    self.purpose = purpose;
    self.transaction_ = &databases.current();
    self.dialect_ = self.transaction_->dialect();
    return collector;
}

void SqlCollector::operator delete(SqlCollector* collector, std::destroying_delete_t /*tag*/) {
    if (std::exchange(collector->isReusable_, false))
        return collector->databases_.spareCollector.reset(collector);
    collector->~SqlCollector();
    ::operator delete(collector);
}

Value SqlCollector::finish() {
    constexpr std::size_t mostKeptBindings = 256;
    Value result = purpose == Purpose::Update ? update() : query();
    if (sink.size() <= db::longestKeptText && bindings_.size() <= mostKeptBindings) {
        rollBack(empty_);
        hasEscapedValues_ = false;
        isReusable_ = true;
    }
    return result;
}

db::Outcome SqlCollector::run(db::Rows& rows) {
    return transaction_->run({sink.view(), bindings_, dialect_, hasEscapedValues_}, rows,
                             services_.machine().tryDepth());
}

Value SqlCollector::query() {
    const auto limit = static_cast<std::size_t>(std::max(settings_.maxRows, 0));
    const bool isLimited = purpose == Purpose::Query || purpose == Purpose::List;
    db::Rows rows(heap, isLimited ? limit : std::numeric_limits<std::size_t>::max(), &heading_);
    if (!givesList())
        rows.allowSpilling();
    run(rows);
    if (rows.isCut)
        services_.warn(concat("the query has more than SrvMax (", limit, ") rows; the rest are left out"));
    std::unique_ptr<LaterRows> later = rows.takeLaterRows();
    Value result = makeObject(heap);
    result.asObject().append(std::move(rows.list));
    result.asObject().append(rows.names());
    if (later != nullptr) [[unlikely]]
        services_.machine().expectLaterRows(std::move(later));
    return result;
}

Value SqlCollector::update() {
    if (!returned_)
        returned_.emplace(heap, 1);
    db::Rows& rows = *returned_;
    const db::Outcome outcome = run(rows);
    const auto integerOf = [&](std::int64_t number) {
        return std::in_range<std::int32_t>(number) ? Value::integer(static_cast<std::int32_t>(number))
                                                   : rows.integer(number);
    };
    Value count = integerOf(outcome.rows);
    Value id = outcome.id ? integerOf(*outcome.id) : Value::null();
    if (const Object& list = rows.list.asObject(); list.size() > 0) {
        if (const Object& row = list[0].asObject(); outcome.rows > 0 && row.size() > 0) {
            const Value* const named = row.find(std::string_view("id"));
            id = named != nullptr ? *named : row[0];
        }
        returned_.reset();
    }
    Value result = makeObject(heap);
    Object& fields = result.asObject();
    if (shapeOfOutcome_ != nullptr) {
        fields.appendWithShape(shapeOfOutcome_, std::move(count));
        fields.appendWithShape(shapeOfOutcome_, std::move(id));
    } else {
        fields.set("rows", std::move(count));
        fields.set("id", std::move(id));
        shapeOfOutcome_ = fields.shape()->isShared() ? fields.shape() : nullptr;
    }
    return result;
}

/// Outside quotes it writes a blank, which keeps what follows from joining the token before it.
[[gnu::always_inline]] inline bool SqlCollector::isInQuotes() {
    *sink.reserve(1) = '\0';
    const std::string_view unread = takeUnread();
    if (tracker_ || db::SqlTracker::mayLeaveCode(unread))
        return tracksIntoQuotes(unread);
    sink.append(" ");
    return false;
}

bool SqlCollector::tracksIntoQuotes(std::string_view unread) {
    using Place = db::SqlTracker::Place;
    if (tracker_)
        tracker_->advance(unread);
    else
        tracker_.emplace(dialect_).advance(sink.view());
    if (tracker_->place() == Place::Quotes)
        return true;
    sink.append(" ");
    tracker_->advance(takeUnread());
    if (tracker_->place() == Place::Comment)
        fail("a value cannot stand inside an SQL comment");
    return false;
}

void SqlCollector::printData(const Value& value) {
    if (value.isObject())
        fail("an object in SQL needs a format with a separator, and fields that are not objects",
             "as in: where id in (<? ids \",%\">)");
    if (isInQuotes())
        return printInQuotes(value.isString() ? value : formatted(value, {}));
    if (bindings_.size() == chargedBindings_) {
        constexpr std::size_t bytesOfABoundValue = 128;
        memory_.add(bytesOfABoundValue);
        ++chargedBindings_;
    }
    if (value.isString())
        heap.budget.spendOnBytes(value.asString().size());
    bindings_.push_back({sink.size(), value.isDecimal() ? spellOutDecimal(value) : value});
    sink.append("? ");
}

void SqlCollector::printInQuotes(const Value& text) {
    heap.budget.require(2 * text.asString().size());
    sink.append(tracker_->escape(text.asString().view()));
    hasEscapedValues_ = true;
}

void SqlCollector::printNumber(const Value& text, bool isDecimal) {
    const std::string_view digits = text.asString().view();
    const std::optional<double> number = parseNumber(digits);
    if (isInQuotes() || !number)
        return printData(text);
    if (const std::optional<std::int64_t> whole = parseInteger(digits))
        return printData(makeInteger(heap, *whole));
    if (isDecimal)
        return printData(parseDecimal(heap, trimSpace(digits)));
    const bool isWhole = std::ranges::all_of(digits.substr(digits.starts_with('-') ? 1 : 0), isDigit);
    printData(isWhole ? makeExactReal(heap, digits) : Value::real(*number));
}

void SqlCollector::printName(const String& name) {
    sink.append(isInQuotes() ? tracker_->escape(name.view()) : db::quoteName(dialect_.system, name.view()));
    hasEscapedValues_ = true;
}

void SqlCollector::restartAt(std::size_t size) {
    tracker_.reset();
    while (!bindings_.empty() && bindings_.back().offset >= size)
        bindings_.pop_back();
}

} // namespace heitml
