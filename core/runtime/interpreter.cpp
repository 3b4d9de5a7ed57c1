// The dispatch loop, and the parts of instructions that stay out of line.
#include "runtime/interpreter.hpp"

#include <algorithm>
#include <array>
#include <string>
#include <utility>

// Pairs of instructions that run with one dispatch. The first is never one that jumps, calls or writes text.
// clang-format off
#define HEITML_PAIRS(X)                                                                                                \
    X(Multiply, Add) X(Multiply, Subtract) X(Multiply, Multiply) X(Subtract, Add) X(Add, JumpIfLess)                   \
    X(Add, JumpIfAtMost) X(AddInteger, JumpIfLess) X(AddInteger, JumpIfAtMost) X(AddInteger, JumpIfLessInteger)        \
    X(Add, ForNextByOne) X(SetIndex, ForNextByOne) X(GetIndex, JumpIfTrue) X(SubtractInteger, Call) X(Add, Return)     \
    X(GetField, JumpIfNull) X(GetIndexSoft, JumpIfAbsent)
// clang-format on

namespace heitml {

Value Interpreter::appendInteger(Heap& heap, const String& left, std::int32_t right) {
    return String::append(heap, left, NumberText(right).view());
}

Frame& Interpreter::buildAnyFrame(Machine& machine, CallSite& site) {
    if (site.boundTo == nullptr)
        machine.prepare(site);
    Frame& caller = *machine.frame_;
    Frame& frame = allocateFrame(machine, *site.boundTo, site.registerCount);
    if (site.hasExtras)
        machine.passWithExtras(site, caller.registers, frame.registers);
    else
        passArguments(machine, site, caller.registers, frame.registers);
    return frame;
}

void Interpreter::failForIn(const Value& value) {
    fail(concat("<forin> needs an object, not ", mention(value)));
}

void Interpreter::failWith(const Value& message, const Value& suggestion) {
    fail(std::string(message.asString().view()), std::string(suggestion.asString().view()));
}

void fuseInstructions(std::span<Instruction> code) {
    constexpr std::size_t plainCount = static_cast<std::size_t>(Opcode::Halt) + 1;
#define HEITML_PAIR(first, second) std::pair{Opcode::first, Opcode::second},
    static constexpr std::array pairs{HEITML_PAIRS(HEITML_PAIR)};
    for (std::size_t index = 0; index + 1 < code.size(); ++index) {
        const auto* const found = std::ranges::find(pairs, std::pair{code[index].opcode, code[index + 1].opcode});
        if (found != pairs.end())
            code[index++].opcode = static_cast<Opcode>(plainCount + static_cast<std::size_t>(found - pairs.begin()));
    }
}

// Threaded dispatch: each handler ends in its own indirect jump, which the CPU predicts far better than a shared one.
void Machine::interpret() { // NOLINT(readability-function-size, readability-function-cognitive-complexity)
#define HEITML_LABEL(name) &&on##name,
#define HEITML_PAIR_LABEL(first, second) &&on##first##Then##second,
    static const std::array handlers{HEITML_OPCODES(HEITML_LABEL) HEITML_PAIRS(HEITML_PAIR_LABEL)};
    const void* const* table = handlers.data();
    asm("" : "+r"(table)); // Keeps the address in a register, where each handler would otherwise work it out again.
    Interpreter interpreter(*this);
    try {
        goto* table[static_cast<std::size_t>(interpreter.opcode())];
#define HEITML_HANDLER(name)                                                                                           \
    on##name : interpreter.do##name();                                                                                 \
    if constexpr (Opcode::name == Opcode::Halt)                                                                        \
        return;                                                                                                        \
    goto* table[static_cast<std::size_t>(interpreter.opcode())];
        HEITML_OPCODES(HEITML_HANDLER)
#define HEITML_PAIR_HANDLER(first, second)                                                                             \
    on##first##Then##second : interpreter.do##first();                                                                 \
    interpreter.do##second();                                                                                          \
    goto* table[static_cast<std::size_t>(interpreter.opcode())];
        HEITML_PAIRS(HEITML_PAIR_HANDLER)
    } catch (...) {
        interpreter.save();
        throw;
    }
}

} // namespace heitml
