#include "db/rows.hpp"

#include "db/spilled_rows.hpp"
#include "runtime/decimals.hpp"
#include "runtime/exact_numbers.hpp"
#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/numbers.hpp"

#include <algorithm>
#include <charconv>

namespace heitml::db {
namespace {

template <class Number>
bool parse(std::string_view text, Number& number) {
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    return error == std::errc() && end == text.data() + text.size();
}

} // namespace

void Rows::restart(std::uint32_t width) {
    if (list.asObject().size() > 0)
        list = makeObject(heap);
    if (later_ != nullptr) [[unlikely]] {
        later_.reset();
        firstBatch_ = Value();
        limitOfList_ = limit_;
        allowSpilling();
    }
    width_ = width;
    isCut = false;
}

bool Rows::startRow() {
    heap.budget.spend(std::size_t{width_} * 10 + 10);
    isCut = list.asObject().size() >= limitOfList_;
    if (isCut)
        return false;
    if (heap.budget.memoryLeft() < endOfBatch_) [[unlikely]]
        endBatch();
    Object& rows = list.asObject();
    rows.append(makeObject(heap));
    row_ = &rows[rows.size() - 1].asObject();
    row_->reserve(width_);
    return true;
}

/// Comes just before a row is added, so no batch is empty.
[[gnu::cold]] void Rows::endBatch() {
    // Small enough to stay in the processor's cache.
    constexpr std::size_t largestLaterBatch = std::size_t{256} << 10U;
    const std::size_t count = list.asObject().size();
    if (count == 0)
        return allowSpilling();
    if (later_ != nullptr) {
        static_cast<SpilledRows&>(*later_).add(list.asObject());
    } else if (std::unique_ptr<SpillFile> file = SpillFile::open(heap.budget)) {
        later_ = std::make_unique<SpilledRows>(heap, std::move(file), heading_);
        firstBatch_ = list;
    } else {
        endOfBatch_ = 0;
        return;
    }
    limitOfList_ -= count;
    list = makeObject(heap);
    planBatch(std::min(heap.budget.spillThreshold(), largestLaterBatch));
}

std::unique_ptr<LaterRows> Rows::finishSpilling() {
    static_cast<SpilledRows&>(*later_).finish(std::exchange(list, std::move(firstBatch_)));
    return std::move(later_);
}

void Rows::turnIntoReals(std::uint32_t column) {
    const auto turn = [&](const Value& batch) {
        for (const Value& row : batch.asObject().values())
            if (column < row.asObject().size() && row.asObject()[column].isString())
                row.asObject()[column] = parseReal(row.asObject()[column].asString().view());
    };
    turn(list);
    if (later_ != nullptr) {
        turn(firstBatch_);
        static_cast<SpilledRows&>(*later_).turnIntoReals(column);
    }
}

void Rows::addNamedCell(Value value) {
    row_->appendKeepingFirst(heading_.names.asObject()[row_->size()].asString(), std::move(value));
    if (row_->size() == width_ && row_->shape()->isShared() && row_->shape()->size() == width_)
        heading_.shape = row_->shape();
}

Value Rows::integer(std::int64_t number) const {
    if (!heap.rules.wideSqlIntegers && (number < -largestExact || number > largestExact))
        return makeString(heap, concat(number));
    return makeInteger(heap, number);
}

Value Rows::parseInteger(std::string_view text) const {
    std::int64_t number = 0;
    return parse(text, number) ? integer(number) : makeString(heap, text);
}

Value Rows::parseReal(std::string_view text) const {
    double number = 0;
    return parse(text, number) ? Value::real(number) : makeString(heap, text);
}

Value Rows::parseDecimal(std::string_view text, bool isColumn) const {
    const Rules& rules = heap.rules;
    if (std::int64_t number = 0;
        rules.wholeDecimalsAreIntegers && !(isColumn && rules.decimalColumns) && parse(text, number))
        return integer(number);
    // PostgreSQL also has NaN and Infinity.
    if (text.empty() || !isDigit(text.back()))
        return makeString(heap, text);
    if (!rules.decimalColumns)
        return String::make(heap, text, StringKind::SqlDecimal);
    Value decimal = heitml::parseDecimal(heap, text);
    return decimal.isUndefined() ? makeString(heap, text) : decimal;
}

} // namespace heitml::db
