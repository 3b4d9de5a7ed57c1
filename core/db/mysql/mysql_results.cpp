#include "db/mysql/mysql_results.hpp"

#include "db/statement_analysis.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <span>
#include <vector>

namespace heitml::db {
namespace {

void bindString(MYSQL_BIND& bind, enum_field_types type, std::string_view text) {
    bind.buffer_type = type;
    bind.buffer = const_cast<char*>(text.data());
    bind.buffer_length = text.size();
}

enum class ColumnKind : std::uint8_t { Integer, Flag, Bit, Double, Float, StoredDecimal, ComputedDecimal, String };

/// A Flag is a `tinyint(1)`, which is what `boolean` declares, and a Bit is a `bit(1)`.
ColumnKind kindOf(const MYSQL_FIELD& field, const Rules& rules) {
    if (rules.booleanColumns && field.length == 1 && (field.type == MYSQL_TYPE_TINY || field.type == MYSQL_TYPE_BIT))
        return field.type == MYSQL_TYPE_TINY ? ColumnKind::Flag : ColumnKind::Bit;
    switch (field.type) {
    case MYSQL_TYPE_TINY:
    case MYSQL_TYPE_SHORT:
    case MYSQL_TYPE_INT24:
    case MYSQL_TYPE_LONG:
    case MYSQL_TYPE_LONGLONG:
    case MYSQL_TYPE_YEAR:
        return ColumnKind::Integer;
    case MYSQL_TYPE_DOUBLE:
        return ColumnKind::Double;
    case MYSQL_TYPE_FLOAT:
        return ColumnKind::Float;
    case MYSQL_TYPE_DECIMAL:
    case MYSQL_TYPE_NEWDECIMAL:
        // A subquery's column names a table too, but no database.
        return field.db_length > 0 && field.org_table_length > 0 ? ColumnKind::StoredDecimal
                                                                 : ColumnKind::ComputedDecimal;
    default:
        return ColumnKind::String;
    }
}

Value valueOfText(ColumnKind kind, std::string_view text, const Rows& rows) {
    switch (kind) {
    case ColumnKind::Integer:
        return rows.parseInteger(text);
    case ColumnKind::Flag:
        return booleanOfBit(rows.parseInteger(text));
    case ColumnKind::Bit:
        // A column gives the bit as a byte, and a function of it may give a digit.
        return text.size() == 1 ? Value::boolean((text[0] & 1) != 0) : makeString(rows.heap, text);
    case ColumnKind::Double:
    case ColumnKind::Float:
        return rows.parseReal(text);
    case ColumnKind::StoredDecimal:
    case ColumnKind::ComputedDecimal:
        return rows.parseDecimal(text, kind == ColumnKind::StoredDecimal);
    default:
        return makeString(rows.heap, text);
    }
}

/// Where the library writes the cells of one column of a prepared statement.
class Column {
public:
    MYSQL_BIND bindTo(const MYSQL_FIELD& field, const Rules& rules) {
        kind_ = kindOf(field, rules);
        isUnsigned_ = (field.flags & UNSIGNED_FLAG) != 0;
        MYSQL_BIND bind{};
        bind.length = &size_;
        bind.is_null = &isNull_;
        if (kind_ == ColumnKind::Integer || kind_ == ColumnKind::Flag) {
            bind.buffer_type = MYSQL_TYPE_LONGLONG;
            bind.buffer = &whole_;
            bind.is_unsigned = isUnsigned_ ? 1 : 0;
        } else if (kind_ == ColumnKind::Double) {
            bind.buffer_type = MYSQL_TYPE_DOUBLE;
            bind.buffer = &real_;
        } else if (kind_ == ColumnKind::Float) {
            bind.buffer_type = MYSQL_TYPE_FLOAT;
            bind.buffer = &single_;
        } else {
            bindString(bind, MYSQL_TYPE_STRING, {text_.data(), text_.size()});
        }
        return bind;
    }

    Value cell(const Libmariadb& client, MYSQL_STMT* prepared, std::uint32_t index, const Rows& rows) {
        if (isNull_ != 0)
            return Value::null();
        switch (kind_) {
        case ColumnKind::Integer:
            return isUnsigned_ && whole_ < 0 ? makeString(rows.heap, concat(static_cast<std::uint64_t>(whole_)))
                                             : rows.integer(whole_);
        case ColumnKind::Flag:
            return booleanOfBit(rows.integer(whole_));
        case ColumnKind::Double:
            return Value::real(real_);
        case ColumnKind::Float:
            // Through its shortest digits, so that 0.1 does not become 0.100000001490116.
            return rows.parseReal(
                {text_.data(), std::to_chars(text_.data(), text_.data() + text_.size(), single_).ptr});
        default:
            if (size_ >= text_.size())
                return longText(client, prepared, index, rows);
            return valueOfText(kind_, {text_.data(), size_}, rows);
        }
    }

private:
    Value longText(const Libmariadb& client, MYSQL_STMT* prepared, std::uint32_t index, const Rows& rows) {
        char* bytes = nullptr;
        Value text = String::makeBlank(rows.heap, size_, bytes);
        MYSQL_BIND bind{};
        bind.length = &size_;
        bind.is_null = &isNull_;
        bindString(bind, MYSQL_TYPE_STRING, {bytes, size_});
        if (client.mysql_stmt_fetch_column(prepared, &bind, index, 0) != 0)
            fail(concat("MySQL: ", printable(client.mysql_stmt_error(prepared))));
        return text;
    }

    ColumnKind kind_ = ColumnKind::String;
    bool isUnsigned_ = false;
    my_bool isNull_ = 0;
    unsigned long size_ = 0;
    std::int64_t whole_ = 0;
    double real_ = 0;
    float single_ = 0;
    std::array<char, 256> text_{};
};

void startResult(MysqlLink::Fields fields, Rows& rows) {
    rows.start(static_cast<std::uint32_t>(fields.size()), [&](std::uint32_t column) { return fields[column].name; });
}

std::vector<std::int64_t> numbersIn(std::string_view text) {
    std::vector<std::int64_t> numbers;
    const char* const end = text.data() + text.size();
    for (const char* next = text.data(); (next = std::find_if(next, end, isDigit)) != end;)
        next = std::from_chars(next, end, numbers.emplace_back()).ptr;
    return numbers;
}

} // namespace

std::optional<std::int64_t> receivePrepared(MysqlLink& link, MYSQL_STMT* prepared, Rows& rows) {
    const Libmariadb& client = link.client;
    const std::span fields(client.mariadb_stmt_fetch_fields(prepared), client.mysql_stmt_field_count(prepared));
    std::vector<Column> columns(fields.size());
    std::vector<MYSQL_BIND> binds;
    binds.reserve(fields.size());
    startResult(fields, rows);
    for (const MYSQL_FIELD& field : fields)
        binds.push_back(columns[binds.size()].bindTo(field, rows.heap.rules));
    if (client.mysql_stmt_bind_result(prepared, binds.data()) != 0)
        return std::nullopt;
    for (std::int64_t count = 0;; ++count) {
        const int code =
            link.await(rows.heap.budget, client.mysql_stmt_fetch_start, client.mysql_stmt_fetch_cont, prepared);
        if (code == MYSQL_NO_DATA)
            return count;
        if (code != 0 && code != MYSQL_DATA_TRUNCATED)
            return std::nullopt;
        rows.addRow([&](std::uint32_t index) { return columns[index].cell(client, prepared, index, rows); });
    }
}

std::optional<std::int64_t> receiveText(MysqlLink& link, Rows& rows) {
    std::int64_t count = 0;
    const bool isRead = link.readRows(
        rows.heap.budget, [&](std::span<const MYSQL_FIELD> fields) { startResult(fields, rows); },
        [&](std::span<const MYSQL_FIELD> fields, MYSQL_ROW cells, const unsigned long* sizes) {
            ++count;
            rows.addRow([&](std::uint32_t index) {
                return cells[index] == nullptr
                           ? Value::null()
                           : valueOfText(kindOf(fields[index], rows.heap.rules), {cells[index], sizes[index]}, rows);
            });
        });
    return isRead ? std::optional(count) : std::nullopt;
}

// The server sums up an UPDATE as "Rows matched: 3  Changed: 1  Warnings: 0", and an insert of several rows as
// "Records: 3  Duplicates: 1  Warnings: 0". Only the words change with its language.
std::int64_t countRows(const MysqlLink& link, const Statement& statement, std::int64_t affected) {
    const char* const info = link.client.mysql_info(link.get());
    const std::string_view summary = info != nullptr ? info : "";
    const std::vector<std::int64_t> numbers = numbersIn(summary);
    if (numbers.size() < 2)
        return statement.isUpsert ? std::min<std::int64_t>(affected, 1) : affected;
    // Duplicates are the rows that were counted twice, or with IGNORE, those that were not written.
    if (statement.isUpsert)
        return (statement.ignoresErrors ? numbers[0] : affected) - numbers[1];
    return isAnyOf(statement.command, {"update", "with"}) || summary.starts_with("Rows matched") ? numbers[0]
                                                                                                 : affected;
}

} // namespace heitml::db
