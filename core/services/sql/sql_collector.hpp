// Gathers the SQL of <dbquery> or <dbupdate>, and runs it. A printed value is bound, or escaped when it stands inside
// quotes. One collector serves statement after statement, so that a loop makes neither it nor its buffers again.
#pragma once

#include "db/transaction.hpp"
#include "services/code_collector.hpp"
#include "services/services.hpp"
#include "services/sql/database_settings.hpp"
#include "services/sql/databases.hpp"

#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <optional>
#include <string_view>
#include <vector>

namespace heitml {

class SqlCollector final : public CodeCollector {
public:
    /// A query's rows go to its sections, and may spill. A list is one value, so it must fit into memory.
    enum class Purpose : std::uint8_t { Update, Query, QueryOfAllRows, List, ListOfAllRows };

    static std::unique_ptr<Collector> start(Services& services, Purpose purpose);

    SqlCollector(Services& services, Databases& databases, const DatabaseSettings& settings) noexcept;
    /// One that has run its statement is not destroyed, but becomes the spare one.
    static void operator delete(SqlCollector* collector, std::destroying_delete_t /*tag*/);

    /// A query gives its rows and the names of its columns; an update gives the fields `rows` and `id`.
    Value finish() override;

    [[nodiscard]] bool givesList() const { return purpose == Purpose::List || purpose == Purpose::ListOfAllRows; }

    Purpose purpose = Purpose::Update;

private:
    db::Outcome run(db::Rows& rows);
    Value query();
    Value update();

    void printData(const Value& value) override;
    void printNumber(const Value& text, bool isDecimal) override;
    void printName(const String& name) override;
    void restartAt(std::size_t size) override;
    void printInQuotes(const Value& text);
    bool isInQuotes();
    bool tracksIntoQuotes(std::string_view unread);

    Services& services_;
    Databases& databases_;
    const DatabaseSettings& settings_;
    const Sink::Mark empty_ = sink.mark();

    db::Transaction* transaction_ = nullptr;
    db::Dialect dialect_;
    /// Made only when a quick look cannot tell that a value stands in code.
    std::optional<db::SqlTracker> tracker_;
    std::vector<db::Binding> bindings_;
    bool hasEscapedValues_ = false;
    bool isReusable_ = false;

    Reservation memory_;
    std::size_t chargedBindings_ = 0;
    db::Rows::Heading heading_;
    /// For what an update's RETURNING gives. It is kept while it is empty.
    std::optional<db::Rows> returned_;
    const Shape* shapeOfOutcome_ = nullptr;
};

} // namespace heitml
