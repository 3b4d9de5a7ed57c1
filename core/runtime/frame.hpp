// The machine's stack. Calls and content run in frames on it, so a page's recursion never uses the C++ stack.
#pragma once

#include "runtime/bytecode.hpp"

#include <cstddef>
#include <cstdint>
#include <memory>

namespace heitml {

/// A call's frame is followed by its registers. A frame that runs content has none: it borrows those of the method
/// whose text the content is.
struct Frame {
    Frame* caller;
    /// Set in a content frame: the call that the content was given to.
    Frame* environment;
    const Function* function;
    Value* registers;
    /// The instruction that waits for the frame above.
    const Instruction* waiting;
    /// Where the frame above starts.
    Frame* next;
    std::uint32_t depth;

    /// The frame that owns the registers.
    [[nodiscard]] Frame& activation() const { return reinterpret_cast<Frame*>(registers)[-1]; }
};

/// Address space for frames. Only the part that is used takes memory, and an engine keeps it between requests.
class Stack {
public:
    static constexpr std::uint32_t deepestCall = 10000;
    /// A new frame may write this many registers, however few it has.
    static constexpr std::uint32_t registersAtOnce = 8;
    /// A call with a frame so small need only check its depth: there is room for that many beyond the limit.
    static constexpr std::uint32_t registersInSmallFrame = 64;

    [[nodiscard]] Frame* bottom() const { return reinterpret_cast<Frame*>(bytes_.get()); }
    /// Any one frame fits if it starts below this.
    [[nodiscard]] Frame* limit() const { return reinterpret_cast<Frame*>(bytes_.get() + size - largestFrame); }

private:
    static constexpr std::size_t size = std::size_t{32} << 20U;
    static constexpr std::size_t largestFrame = sizeof(Frame) + sizeof(Value) * (std::size_t{noRegister} + 1);
    static constexpr std::size_t spare = deepestCall * (sizeof(Frame) + sizeof(Value) * registersInSmallFrame);

    // NOLINTNEXTLINE(modernize-avoid-c-arrays): it must not be initialised
    std::unique_ptr<std::byte[]> bytes_ = std::make_unique_for_overwrite<std::byte[]>(size + spare);
};

} // namespace heitml
