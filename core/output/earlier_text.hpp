// For putting something into the middle of a sink's text: the sink starts anew, and gets its text back part by part.
// Until this object goes, both copies count against the budget.
#pragma once

#include "output/sink.hpp"

#include <cstddef>

namespace heitml {

class EarlierText {
public:
    /// Leaves the sink empty, with the context that it had.
    explicit EarlierText(Sink& sink);
    EarlierText(const EarlierText&) = delete;
    EarlierText& operator=(const EarlierText&) = delete;
    ~EarlierText() { sink_.budget().disk.used -= bytesOnDisk_; }

    [[nodiscard]] std::size_t size() const { return text_.size(); }
    /// Appends that part to the sink, without following it.
    void copy(std::size_t start, std::size_t end);

private:
    Sink& sink_;
    Reservation memory_;
    std::size_t bytesOnDisk_;
    Body text_;
};

} // namespace heitml
