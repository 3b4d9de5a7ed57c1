// The code of one function as it grows: instructions with their positions, jumps, and temporary registers.
#pragma once

#include "runtime/bytecode.hpp"
#include "support/arena.hpp"

#include <cstdint>
#include <utility>
#include <vector>

namespace heitml {

/// A place to jump to.
struct Label {
    static constexpr std::int32_t none = -1;

    std::int32_t target = none;
    /// The last jump that waits for the target. Each one holds the number of the one before.
    std::int32_t waiting = none;
};

class Emitter {
public:
    /// Frees the temporaries that were taken during its life.
    class Temporaries {
    public:
        explicit Temporaries(Emitter& emitter) : emitter_(emitter), first_(emitter.nextRegister_) {}
        Temporaries(const Temporaries&) = delete;
        Temporaries& operator=(const Temporaries&) = delete;
        ~Temporaries() { emitter_.nextRegister_ = first_; }

    private:
        Emitter& emitter_;
        std::size_t first_;
    };

    Emitter(Arena& arena, std::size_t fixedRegisters);

    /// The reference is good until the next instruction is added.
    Instruction& add(Position position, Opcode opcode, Register a = 0, Register b = 0, Register c = 0);
    Instruction& addJump(Position position, Opcode opcode, Label& label, bool flag = false, Register a = 0,
                         Register b = 0);
    void place(Label& label);
    void noteUse(Register variable, Position position);

    /// The first of that many neighbouring registers.
    Register allocate(std::size_t count = 1);
    /// Whether its value serves one use, which may therefore take or overwrite it.
    [[nodiscard]] bool isTemporary(Register number) const { return number >= firstTemporary_; }
    /// Makes all registers that are in use count as no temporaries, and gives what restoreTemporaries() needs.
    std::size_t keepRegisters() { return std::exchange(firstTemporary_, nextRegister_); }
    void restoreTemporaries(std::size_t first) { firstTemporary_ = first; }
    /// Empties the free temporaries that were used since the last time, so that they keep nothing alive.
    void clearTemporaries(Position position);

    void finish(Function& function);

private:
    Arena& arena_;
    std::vector<Instruction> code_;
    std::vector<Position> positions_;
    std::vector<VariableUse> uses_;
    std::vector<LoopExtent> loops_;
    std::size_t firstTemporary_;
    std::size_t nextRegister_ = 0;
    std::size_t usedEnd_ = 0;
    std::size_t registerCount_ = 0;
};

} // namespace heitml
