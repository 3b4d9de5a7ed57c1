#include "compiler/emitter.hpp"

#include "support/failure.hpp"

#include <algorithm>
#include <utility>

namespace heitml {
namespace {

std::int32_t distance(std::int32_t jump, std::int32_t target) {
    const std::int64_t bytes = (std::int64_t{target} - jump - 1) * std::int64_t{sizeof(Instruction)};
    if (!std::in_range<std::int32_t>(bytes))
        failLimit("a method has more than the limit of 2 GB of code");
    return static_cast<std::int32_t>(bytes);
}

} // namespace

Emitter::Emitter(Arena& arena, std::size_t fixedRegisters) : arena_(arena), firstTemporary_(fixedRegisters) {
    constexpr std::size_t usualSize = 64;
    code_.reserve(usualSize);
    positions_.reserve(usualSize);
    uses_.reserve(usualSize);
}

Instruction& Emitter::add(Position position, Opcode opcode, Register a, Register b, Register c) {
    positions_.push_back(position);
    return code_.emplace_back(Instruction{opcode, false, a, b, c, {}});
}

Instruction& Emitter::addJump(Position position, Opcode opcode, Label& label, bool flag, Register a, Register b) {
    const auto here = static_cast<std::int32_t>(code_.size());
    Instruction& instruction = add(position, opcode, a, b);
    instruction.flag = flag;
    if (label.target != Label::none) // Only a loop jumps back.
        loops_.push_back({label.target, here});
    instruction.operands.jump =
        label.target != Label::none ? distance(here, label.target) : std::exchange(label.waiting, here);
    return instruction;
}

void Emitter::place(Label& label) {
    label.target = static_cast<std::int32_t>(code_.size());
    for (std::int32_t jump = label.waiting; jump != Label::none;)
        jump = std::exchange(code_[static_cast<std::size_t>(jump)].operands.jump, distance(jump, label.target));
}

void Emitter::noteUse(Register variable, Position position) {
    uses_.push_back({static_cast<std::uint32_t>(code_.size()), variable, position});
}

Register Emitter::allocate(std::size_t count) {
    const std::size_t first = nextRegister_;
    nextRegister_ += count;
    if (nextRegister_ > noRegister)
        failLimit(concat("a method needs more than the limit of ", noRegister, " variables and intermediate values"));
    usedEnd_ = std::max(usedEnd_, nextRegister_);
    registerCount_ = std::max(registerCount_, nextRegister_);
    return static_cast<Register>(first);
}

void Emitter::clearTemporaries(Position position) {
    if (usedEnd_ > nextRegister_)
        add(position, Opcode::Clear, static_cast<Register>(nextRegister_),
            static_cast<Register>(usedEnd_ - nextRegister_));
    usedEnd_ = nextRegister_;
}

void Emitter::finish(Function& function) {
    function.registerCount = static_cast<std::uint32_t>(registerCount_);
    function.positions = arena_.copyArray(positions_);
    function.uses = arena_.copyArray(uses_);
    function.loops = arena_.copyArray(loops_);
    fuseInstructions(code_);
    function.code = arena_.copyArray(code_);
}

} // namespace heitml
