#include "runtime/interpreter/handlers.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <utility>

namespace heitml {
namespace {

constexpr std::size_t plainCount = static_cast<std::size_t>(Opcode::Halt) + 1;

#define HEITML_BOTH(first, second) std::pair{Opcode::first, Opcode::second},
constexpr std::array pairs{HEITML_PAIRS(HEITML_BOTH)};

/// Code is made on each CGI request, and most instructions start no pair.
constexpr auto startsPair = [] {
    std::array<bool, plainCount> starts{};
    for (const auto& pair : pairs)
        starts[static_cast<std::size_t>(pair.first)] = true;
    return starts;
}();

/// What the compiler wrote.
Opcode plainOpcodeOf(const Instruction& instruction) {
#define HEITML_SAME(name) Opcode::name,
#define HEITML_FIRST(first, second) Opcode::first,
    static constexpr std::array plain{
        HEITML_HANDLERS(HEITML_SAME, HEITML_FIRST, HEITML_SAME, HEITML_SAME, HEITML_SAME)};
    return plain[static_cast<std::size_t>(instruction.opcode)];
}

Opcode twinOf(const Instruction& instruction) {
    switch (plainOpcodeOf(instruction)) {
#define HEITML_TWIN(name)                                                                                              \
    case Opcode::name:                                                                                                 \
        return static_cast<Opcode>(Handler::Real##name);
        HEITML_REAL_ARITHMETIC(HEITML_TWIN)
        HEITML_REAL_COMPARISONS(HEITML_TWIN)
    default:
        return instruction.opcode;
    }
}

bool isArithmetic(const Instruction& instruction) {
    return plainOpcodeOf(instruction) >= Opcode::Add && plainOpcodeOf(instruction) <= Opcode::ModuloInteger;
}

/// The handler for an instruction that comes after a real was put into that register.
Handler followerOf(const Instruction& instruction, Register real) {
    const Opcode opcode = plainOpcodeOf(instruction);
#define HEITML_ON_LEFT(name)                                                                                           \
    if (opcode == Opcode::name && instruction.b == real)                                                               \
        return Handler::name##ToLast;
#define HEITML_ON_RIGHT(name)                                                                                          \
    if (opcode == Opcode::name && instruction.c == real)                                                               \
        return Handler::name##ByLast;
    HEITML_REAL_ARITHMETIC(HEITML_ON_LEFT)
    HEITML_ON_TWO_REGISTERS(HEITML_ON_RIGHT)
    return static_cast<Handler>(instruction.opcode);
}

} // namespace

void fuseInstructions(std::span<Instruction> code) {
    for (std::size_t index = 0; index + 1 < code.size(); ++index) {
        if (!startsPair[static_cast<std::size_t>(code[index].opcode)])
            continue;
        const auto* const found = std::ranges::find(pairs, std::pair{code[index].opcode, code[index + 1].opcode});
        if (found != pairs.end())
            code[index++].opcode = static_cast<Opcode>(plainCount + static_cast<std::size_t>(found - pairs.begin()));
    }
}

void switchToReals(std::span<const Instruction> code, const Instruction& instruction) {
    const auto linkToNext = [](Instruction* link) {
        const Handler follower = followerOf(link[1], link->a);
        link->operands.jump = static_cast<std::int32_t>(follower);
        return follower >= Handler::AddToLast;
    };
    // Code belongs to one engine, as its inline caches do.
    auto* link = const_cast<Instruction*>(&instruction);
    link->opcode = twinOf(*link);
    if (link != code.data() && isArithmetic(link[-1]))
        linkToNext(link - 1);
    // A chain takes the last result all the way, and so is of reals too.
    while (isArithmetic(*link) && linkToNext(link)) {
        ++link;
        link->opcode = twinOf(*link);
    }
}

} // namespace heitml
