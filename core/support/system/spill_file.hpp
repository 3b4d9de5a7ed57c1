// Where a request keeps what is too large for memory. The file has no name, so nobody else can open it, and the system
// takes it back when it is closed, however the process ends. Its size counts against the budget's `disk`.
#pragma once

#include "support/budget.hpp"
#include "support/system/files.hpp"

#include <cstddef>
#include <memory>
#include <span>
#include <string_view>

namespace heitml {

class SpillFile {
public:
    /// Null when the budget allows no file, or no temporary folder takes one. The caller then stays in memory.
    static std::unique_ptr<SpillFile> open(Budget& budget);

    SpillFile(Budget& budget, Descriptor file, const char* folder)
        : budget_(budget), file_(std::move(file)), folder_(folder) {}
    SpillFile(const SpillFile&) = delete;
    SpillFile& operator=(const SpillFile&) = delete;
    ~SpillFile() { budget_.disk.used -= size_; }

    /// Want of room is a limit, which a page cannot catch.
    void append(std::string_view bytes);
    /// Fills all of `target`.
    void read(std::size_t offset, std::span<char> target) const;
    /// Drops what lies past that size.
    void cut(std::size_t size);

    [[nodiscard]] std::size_t size() const { return size_; }
    [[nodiscard]] int descriptor() const { return file_.get(); }
    /// Hands the file over to what outlives the request.
    Descriptor release() { return std::move(file_); }

private:
    [[noreturn]] void failTo(std::string_view verb, int cause) const;

    Budget& budget_;
    Descriptor file_;
    const char* folder_;
    std::size_t size_ = 0;
};

/// Reads until `target` is full or the file ends or fails, and gives how much that was.
std::size_t readAt(int descriptor, std::size_t offset, std::span<char> target);

} // namespace heitml
