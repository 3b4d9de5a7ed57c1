// The memory of a sink that has outgrown it. The text stays one range of addresses, so whatever looks back at output
// needs no second way: its whole pages are a read-only mapping of a file, and only the end is memory to write in. Bytes
// reach the file by a system call, so a full disk is an error there, and never a signal.
#pragma once

#include "heitml/response.hpp"
#include "support/system/spill_file.hpp"

#include <cstddef>
#include <memory>
#include <span>
#include <string_view>

namespace heitml {

class SpilledText {
public:
    SpilledText(Budget& budget, std::unique_ptr<SpillFile> file) : budget_(budget), file_(std::move(file)) {}
    SpilledText(const SpilledText&) = delete;
    SpilledText& operator=(const SpilledText&) = delete;
    ~SpilledText() { unmap(); }

    /// Takes the sink's whole text, and gives its new place, with room for at least that much more. After a failure the
    /// old place still holds.
    std::span<char> store(std::string_view text, std::size_t room);
    /// The text is that short now. Gives whether it ends in the part that cannot be written to.
    bool cut(std::size_t size);
    /// What has been read of the file counts as the process's memory until this is called.
    void forgetReading() const;
    Body release(std::string_view text);

private:
    void unmap();

    Budget& budget_;
    /// Holds a start of the text, and nothing else.
    std::unique_ptr<SpillFile> file_;
    std::span<char> mapping_;
    std::size_t readOnlySize_ = 0;
};

} // namespace heitml
