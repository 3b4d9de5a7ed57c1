// In the file, a batch is its number of rows and then their cells, each a CellTag and what that needs. Only the process
// that wrote it reads it, so it is no stored format.
#include "db/spilled_rows.hpp"

#include "runtime/decimals.hpp"
#include "runtime/exact_numbers.hpp"
#include "support/bytes.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <limits>

namespace heitml::db {
namespace {

/// A string's tag is FirstString plus its kind.
enum class CellTag : std::uint8_t {
    Null,
    False,
    True,
    Integer,
    NegativeInteger,
    Real,
    ExactReal,
    Decimal,
    SpeltDecimal,
    FirstString,
};

constexpr unsigned bitsInCountByte = 7;
constexpr std::uint8_t countGoesOn = 1U << bitsInCountByte;

} // namespace

SpilledRows::SpilledRows(Heap& heap, std::unique_ptr<SpillFile> file, Rows::Heading heading)
    : heap_(heap), file_(std::move(file)), heading_(std::move(heading)), memory_(heap.budget) {
    const std::size_t size = std::clamp<std::size_t>(heap.budget.spillThreshold(), 16, std::size_t{64} << 10U);
    memory_.add(size);
    buffer_.resize(size);
}

[[gnu::always_inline]] inline void SpilledRows::put(std::string_view bytes) {
    if (bytes.size() > buffer_.size() - unwritten_) [[unlikely]] {
        flush();
        if (bytes.size() > buffer_.size())
            return file_->append(bytes);
    }
    copyBytes(buffer_.data() + unwritten_, bytes);
    unwritten_ += bytes.size();
}

void SpilledRows::flush() {
    file_->append({buffer_.data(), std::exchange(unwritten_, 0)});
}

[[gnu::always_inline]] inline void SpilledRows::take(std::span<char> target) {
    while (target.size() > untaken_.size())
        [[unlikely]] {
            target = target.subspan(untaken_.copy(target.data(), untaken_.size()));
            const std::size_t size = std::min(buffer_.size(), file_->size() - readSize_);
            file_->read(readSize_, {buffer_.data(), size});
            readSize_ += size;
            untaken_ = {buffer_.data(), size};
        }
    copyBytes(target.data(), untaken_.substr(0, target.size()));
    untaken_.remove_prefix(target.size());
}

template <class Plain>
void SpilledRows::putPlain(const Plain& plain) {
    put({reinterpret_cast<const char*>(&plain), sizeof plain});
}

template <class Plain>
Plain SpilledRows::takePlain() {
    std::array<char, sizeof(Plain)> bytes{};
    take(bytes);
    return std::bit_cast<Plain>(bytes);
}

void SpilledRows::add(const Object& batch) {
    putCount(batch.size());
    for (const Value& row : batch.values())
        for (const Value& cell : row.asObject().values())
            putCell(cell);
    ++batchesInFile_;
}

void SpilledRows::putCell(const Value& cell) {
    if (cell.isString()) {
        putPlain(static_cast<std::uint8_t>(static_cast<unsigned>(CellTag::FirstString) +
                                           static_cast<unsigned>(cell.asString().kind())));
        putText(cell.asString().view());
    } else if (cell.isInteger()) {
        const std::int64_t number = cell.asInteger();
        putPlain(number < 0 ? CellTag::NegativeInteger : CellTag::Integer);
        putCount(number < 0 ? ~static_cast<std::uint64_t>(number) : static_cast<std::uint64_t>(number));
    } else if (cell.isPlainReal()) {
        putPlain(CellTag::Real);
        putPlain(cell.asPlainReal());
    } else if (cell.isExactReal()) {
        putPlain(CellTag::ExactReal);
        putText(cell.asExactReal().text());
    } else if (cell.isDecimal() && cell.asDecimal().size > 0) {
        putPlain(CellTag::SpeltDecimal);
        putText(cell.asDecimal().text());
    } else if (cell.isDecimal()) {
        putPlain(CellTag::Decimal);
        putPlain(cell.asDecimal().number);
    } else {
        putPlain(cell.isNull() ? CellTag::Null : cell.asBoolean() ? CellTag::True : CellTag::False);
    }
}

Value SpilledRows::takeCell() {
    switch (const auto tag = takePlain<CellTag>(); tag) {
    case CellTag::Null:
        return Value::null();
    case CellTag::False:
    case CellTag::True:
        return Value::boolean(tag == CellTag::True);
    case CellTag::Integer:
        return makeInteger64(heap_, static_cast<std::int64_t>(takeCount()));
    case CellTag::NegativeInteger:
        return makeInteger64(heap_, static_cast<std::int64_t>(~takeCount()));
    case CellTag::Real:
        return Value::real(takePlain<double>());
    case CellTag::ExactReal:
        return makeExactReal(heap_, takeString(StringKind::Plain).asString().view());
    case CellTag::Decimal:
        return makeDecimal(heap_, takePlain<Decimal>());
    case CellTag::SpeltDecimal:
        return parseDecimal(heap_, takeString(StringKind::Plain).asString().view());
    default:
        return takeString(
            static_cast<StringKind>(static_cast<unsigned>(tag) - static_cast<unsigned>(CellTag::FirstString)));
    }
}

void SpilledRows::putText(std::string_view text) {
    putCount(text.size());
    put(text);
}

Value SpilledRows::takeString(StringKind kind) {
    const std::size_t size = takeCount();
    char* bytes = nullptr;
    Value text = String::makeBlank(heap_, size, bytes);
    take({bytes, size});
    return kind == StringKind::Plain ? text : String::make(heap_, text.asString().view(), kind);
}

void SpilledRows::putCount(std::uint64_t count) {
    for (; count >= countGoesOn; count >>= bitsInCountByte)
        putPlain(static_cast<std::uint8_t>(count | countGoesOn));
    putPlain(static_cast<std::uint8_t>(count));
}

std::uint64_t SpilledRows::takeCount() {
    std::uint64_t count = 0;
    for (unsigned shift = 0;; shift += bitsInCountByte) {
        const std::uint64_t byte = takePlain<std::uint8_t>();
        count |= (byte % countGoesOn) << shift;
        if (byte < countGoesOn)
            return count;
    }
}

void SpilledRows::finish(Value lastBatch) {
    flush();
    last_ = std::move(lastBatch);
}

bool SpilledRows::next(Value& batch) {
    if (batchesInFile_ == 0) {
        batch = last_;
        return !std::exchange(isLastGiven_, true);
    }
    --batchesInFile_;
    batch = Value();
    const Object& names = heading_.names.asObject();
    Rows rows(heap_, std::numeric_limits<std::size_t>::max(), &heading_);
    rows.start(names.size(), [&](std::uint32_t column) { return names[column].asString().view(); });
    for (std::uint64_t left = takeCount(); left > 0; --left)
        rows.addRow([&](std::uint32_t /*column*/) { return takeCell(); });
    for (const std::uint32_t column : realColumns_)
        rows.turnIntoReals(column);
    batch = std::move(rows.list);
    return true;
}

} // namespace heitml::db
