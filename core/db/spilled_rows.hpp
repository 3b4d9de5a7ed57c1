// A result that is too large for memory. Its first and its last batch stay objects, since `dbtop` and `dbfoot` see rows
// of those; the batches between them wait in a file. A cell comes back as the very kind of value that it was.
#pragma once

#include "db/rows.hpp"
#include "runtime/later_rows.hpp"
#include "support/system/spill_file.hpp"

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

namespace heitml::db {

class SpilledRows final : public LaterRows {
public:
    SpilledRows(Heap& heap, std::unique_ptr<SpillFile> file, Rows::Heading heading);

    void add(const Object& batch);
    /// As Rows::turnIntoReals, for the rows in the file.
    void turnIntoReals(std::uint32_t column) { realColumns_.push_back(column); }
    /// Ends the writing.
    void finish(Value lastBatch);

    bool next(Value& batch) override;
    [[nodiscard]] Value last() const override { return last_; }

private:
    void putCell(const Value& cell);
    void putText(std::string_view text);
    void putCount(std::uint64_t count);
    void put(std::string_view bytes);
    void flush();

    Value takeCell();
    Value takeString(StringKind kind);
    std::uint64_t takeCount();
    void take(std::span<char> target);
    template <class Plain>
    void putPlain(const Plain& plain);
    template <class Plain>
    Plain takePlain();

    Heap& heap_;
    std::unique_ptr<SpillFile> file_;
    Rows::Heading heading_;
    std::vector<std::uint32_t> realColumns_;
    std::size_t batchesInFile_ = 0;
    Value last_;
    bool isLastGiven_ = false;

    Reservation memory_;
    std::vector<char> buffer_;
    /// How much of the buffer waits to be written; later, what has been read into it and not yet taken.
    std::size_t unwritten_ = 0;
    std::string_view untaken_;
    std::size_t readSize_ = 0;
};

} // namespace heitml::db
