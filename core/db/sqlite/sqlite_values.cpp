#include "db/sqlite/sqlite_values.hpp"

#include "db/column_kinds.hpp"
#include "runtime/decimals.hpp"
#include "support/numbers.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <optional>
#include <utility>

namespace heitml::db {
namespace {

int bindDecimal(sqlite3_stmt* prepared, int index, std::string_view digits) {
    const double nearest = nearestRealOf(digits);
    const std::string_view whole = digits.substr(0, digits.find('.'));
    if (std::fabs(nearest) >= static_cast<double>(largestExact) && std::is_eq(compareDigits(digits, whole)))
        if (const std::optional<std::int64_t> integer = parseInteger(whole))
            return sqlite3_bind_int64(prepared, index, *integer);
    const NumberText printed(nearest);
    const std::optional<NumberSpelling> kept = NumberSpelling::read(printed.view());
    if (!kept || !std::is_eq(compareDigits(digits, kept->plain())))
        fail(concat("SQLite keeps 15 digits of a number, and would round the decimal ",
                    digits.substr(0, longestWholePart)),
             "round() it to the places that you need, or keep string() of it in a text column");
    return sqlite3_bind_double(prepared, index, nearest);
}

[[gnu::always_inline]] inline Value storedCell(sqlite3_stmt* prepared, std::uint32_t column, const Rows& rows) {
    sqlite3_value* const cell = sqlite3_column_value(prepared, static_cast<int>(column));
    switch (sqlite3_value_type(cell)) {
    case SQLITE_NULL:
        return Value::null();
    case SQLITE_INTEGER:
        if (const std::int64_t number = sqlite3_value_int64(cell); std::in_range<std::int32_t>(number))
            return Value::integer(static_cast<std::int32_t>(number));
        return rows.integer(sqlite3_value_int64(cell));
    case SQLITE_FLOAT:
        return Value::real(sqlite3_value_double(cell));
    default:
        const void* const bytes =
            sqlite3_value_type(cell) == SQLITE_TEXT ? present(sqlite3_value_text(cell)) : sqlite3_value_blob(cell);
        if (bytes == nullptr)
            return makeString(rows.heap, "");
        return makeString(rows.heap,
                          {static_cast<const char*>(bytes), static_cast<std::size_t>(sqlite3_value_bytes(cell))});
    }
}

Value booleanOfStored(Value stored) {
    const std::string_view text = stored.isString() ? stored.asString().view() : "";
    if (text == "t" || text == "true" || text == "f" || text == "false")
        return Value::boolean(text.starts_with('t'));
    return booleanOfBit(std::move(stored));
}

/// A real counts as it prints, which hides the errors of SQLite's own sums. But where 15 digits do not reach past the
/// column's last place, it counts with all the digits that it has.
Value decimalOfReal(Heap& heap, const Value& real, int places) {
    double scaled = std::fabs(real.asReal());
    for (int place = 0; place < places; ++place)
        scaled *= 10;
    if (places < 0 || scaled < 1e14)
        return parseDecimal(heap, NumberText(real.asReal()).view());
    std::array<char, 32> digits{};
    return parseDecimal(heap, {digits.data(), std::to_chars(digits.begin(), digits.end(), real.asReal()).ptr});
}

Value decimalOfStored(Heap& heap, Value stored, int places) {
    Value decimal = stored.isInteger()  ? toDecimal(heap, stored)
                    : stored.isReal()   ? decimalOfReal(heap, stored, places)
                    : stored.isString() ? parsePlainDecimal(heap, stored.asString().view())
                                        : Value();
    if (decimal.isUndefined())
        return stored;
    return places < 0 ? decimal : roundDecimal(decimal, places);
}

} // namespace

int bindToSqlite(sqlite3_stmt* prepared, int index, const Parameter& parameter) {
    const std::string_view text = parameter.text;
    switch (parameter.kind) {
    case Parameter::Kind::Null:
        return sqlite3_bind_null(prepared, index);
    case Parameter::Kind::Boolean:
    case Parameter::Kind::Integer:
        return sqlite3_bind_int64(prepared, index, parameter.integer);
    case Parameter::Kind::Real:
        return sqlite3_bind_double(prepared, index, parameter.real);
    default:
        if (parameter.isDecimal)
            return bindDecimal(prepared, index, text);
        return isText(text) ? sqlite3_bind_text(prepared, index, text.data(), static_cast<int>(text.size()), nullptr)
                            : sqlite3_bind_blob(prepared, index, text.data(), static_cast<int>(text.size()), nullptr);
    }
}

SqliteResult::SqliteResult(sqlite3_stmt* prepared, Rows& rows) : prepared_(prepared), rows_(rows) {
    const auto width = static_cast<std::uint32_t>(sqlite3_column_count(prepared));
    if (width > 0)
        rows.start(width, [&](std::uint32_t column) {
            return present(sqlite3_column_name(prepared, static_cast<int>(column)));
        });
    if (rows.heap.rules.decimalColumns || rows.heap.rules.booleanColumns)
        for (std::uint32_t column = 0; column < width; ++column)
            noteType(column);
}

void SqliteResult::noteType(std::uint32_t column) {
    const char* const declared = sqlite3_column_decltype(prepared_, static_cast<int>(column));
    if (declared == nullptr || std::string_view("bdn").find(toLower(*declared)) == std::string_view::npos)
        return;
    const std::string_view type = declared;
    const TypeKind kind = kindInSqlite(type);
    if (rows_.heap.rules.booleanColumns && kind == TypeKind::Boolean)
        typed_.push_back({column, true});
    if (!rows_.heap.rules.decimalColumns || kind != TypeKind::Decimal)
        return;
    // As in the standard, decimal(10) has no places. The bound is PostgreSQL's.
    constexpr std::int64_t mostPlaces = 1000;
    const std::size_t end = type.find(')');
    const std::size_t comma = type.find(',');
    const std::int64_t places = end == std::string_view::npos ? TypedColumn::anyPlaces
                                : comma < end ? parseInteger(type.substr(comma + 1, end - comma - 1)).value_or(-1)
                                              : 0;
    typed_.push_back(
        {column, false, places < 0 || places > mostPlaces ? TypedColumn::anyPlaces : static_cast<int>(places)});
}

bool SqliteResult::addRow() {
    if (typed_.empty())
        return rows_.addRow([&](std::uint32_t column) { return storedCell(prepared_, column, rows_); });
    auto next = typed_.begin();
    return rows_.addRow([&](std::uint32_t column) {
        Value stored = storedCell(prepared_, column, rows_);
        if (next == typed_.end() || next->index != column)
            return stored;
        const TypedColumn& type = *next++;
        return type.isBoolean ? booleanOfStored(std::move(stored))
                              : decimalOfStored(rows_.heap, std::move(stored), type.places);
    });
}

} // namespace heitml::db
