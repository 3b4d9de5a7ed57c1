#include "db/postgres/postgres_results.hpp"

#include "db/postgres/postgres_query.hpp"

#include <algorithm>
#include <charconv>
#include <limits>
#include <utility>

namespace heitml::db {
namespace {

Value valueOf(const Libpq& client, Oid type, bool isColumn, std::string_view text, const Rows& rows) {
    switch (type) {
    case Bool:
        return Value::boolean(text == "t");
    case Int2:
    case Int4:
    case Int8:
    case ObjectId:
        return rows.parseInteger(text);
    case Float4:
    case Float8:
        return rows.parseReal(text);
    case Numeric:
        return rows.parseDecimal(text, isColumn);
    case Bytea: {
        std::size_t size = 0;
        const std::unique_ptr<unsigned char, void (*)(void*)> bytes(
            client.PQunescapeBytea(reinterpret_cast<const unsigned char*>(text.data()), &size), client.PQfreemem);
        if (bytes == nullptr)
            rows.heap.budget.failMemory();
        return makeString(rows.heap, {reinterpret_cast<const char*>(bytes.get()), size});
    }
    default:
        return makeString(rows.heap, text);
    }
}

} // namespace

PostgresAnswer receiveAnswer(PostgresLink& link, const Statement& statement, Rows& rows, bool isRowByRow) {
    constexpr std::size_t mostAtOnce = std::size_t{4} << 20U;
    constexpr std::size_t bytesOfACell = 16;
    const Libpq& client = link.client;
    const Budget& budget = rows.heap.budget;
    const std::size_t mostBytes =
        isRowByRow ? std::numeric_limits<std::size_t>::max() : std::min(mostAtOnce, budget.memoryLeft() / 4);
    if (isRowByRow)
        client.PQsetSingleRowMode(link.get());
    PostgresAnswer answer{{}, link.none()};
    std::vector<Oid> types;
    while (PostgresLink::Result result = link.next(budget, mostBytes)) {
        PGresult* const data = result.get();
        const ExecStatusType status = client.PQresultStatus(data);
        if (status == PGRES_COPY_IN || status == PGRES_COPY_OUT || status == PGRES_COPY_BOTH)
            fail("PostgreSQL: a page cannot use COPY with STDIN or STDOUT");
        if (const int width = client.PQnfields(data); types.empty() && width > 0) {
            rows.start(static_cast<std::uint32_t>(width),
                       [&](std::uint32_t column) { return client.PQfname(data, static_cast<int>(column)); });
            for (int column = 0; column < width; ++column) {
                if (types.emplace_back(client.PQftype(data, column)) == Numeric &&
                    client.PQftable(data, column) == InvalidOid)
                    answer.computedDecimals.push_back(static_cast<std::uint32_t>(column));
            }
        }
        for (int row = 0, count = client.PQntuples(data); row < count; ++row) {
            rows.addRow([&](std::uint32_t index) {
                const auto column = static_cast<int>(index);
                const auto size = static_cast<std::size_t>(client.PQgetlength(data, row, column));
                answer.bytes += size + bytesOfACell;
                if (size == 0 && client.PQgetisnull(data, row, column) != 0)
                    return Value::null();
                const bool isColumn = types[index] == Numeric && client.PQftable(data, column) != InvalidOid;
                return valueOf(client, types[index], isColumn, {client.PQgetvalue(data, row, column), size}, rows);
            });
        }
        if (status == PGRES_FATAL_ERROR) {
            answer.error = std::move(result);
        } else if (status != PGRES_SINGLE_TUPLE && statement.kind != Statement::Kind::Select) {
            const std::string_view count = client.PQcmdTuples(data);
            std::from_chars(count.data(), count.data() + count.size(), answer.outcome.rows);
        }
    }
    return answer;
}

std::optional<Violation> violationOf(const PostgresLink& link, const PostgresLink::Result& error) {
    const std::string_view code = link.codeOf(error);
    Violation violation{"check", std::string(link.errorField(error, PG_DIAG_CONSTRAINT_NAME))};
    if (code == "23505")
        violation.kind = "unique";
    else if (code == "23503" || code == "23001")
        violation.kind = "foreign";
    else if (code == "23502")
        violation.kind = "null";
    else if (code.starts_with("22") || code == "54000") // That one is for a value too large for its index.
        violation.kind = "value";
    else if (!code.starts_with("23") && code != "P0001") // That one is a trigger's RAISE.
        return std::nullopt;
    if (const std::string_view column = link.errorField(error, PG_DIAG_COLUMN_NAME); !column.empty())
        violation.columns.emplace_back(column);
    return violation;
}

} // namespace heitml::db
