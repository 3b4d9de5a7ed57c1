// The dispatch loop, and the parts of instructions that stay out of line.
#include "runtime/interpreter/interpreter.hpp"

#include <array>
#include <cstdint>
#include <string>

namespace heitml {

Frame& CallInstructions::buildAnyFrame(Machine& machine, CallSite& site) {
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

// Threaded dispatch: each handler ends in its own indirect jump, which the CPU predicts far better than a shared one.
void Machine::interpret() { // NOLINT(readability-function-size, readability-function-cognitive-complexity)
#define HEITML_LABEL(name) &&on##name,
#define HEITML_PAIR_LABEL(first, second) &&on##first##Then##second,
#define HEITML_REAL_LABEL(name) &&onReal##name,
#define HEITML_LEFT_LABEL(name) &&on##name##ToLast,
#define HEITML_RIGHT_LABEL(name) &&on##name##ByLast,
    static const std::array handlers{
        HEITML_HANDLERS(HEITML_LABEL, HEITML_PAIR_LABEL, HEITML_REAL_LABEL, HEITML_LEFT_LABEL, HEITML_RIGHT_LABEL)};
    const void* const* table = handlers.data();
    asm("" : "+r"(table)); // Keeps the address in a register, where each handler would otherwise work it out again.
    Interpreter interpreter(*this);
#define HEITML_DISPATCH                                                                                                \
    {                                                                                                                  \
        interpreter.forgetLastReal();                                                                                  \
        goto* table[static_cast<std::size_t>(interpreter.now()->opcode)];                                              \
    }
#define HEITML_HANDLER(name)                                                                                           \
    on##name : interpreter.do##name();                                                                                 \
    if constexpr (Opcode::name == Opcode::Halt)                                                                        \
        return;                                                                                                        \
    HEITML_DISPATCH
#define HEITML_PAIR_HANDLER(first, second)                                                                             \
    on##first##Then##second : interpreter.hasJumped = false;                                                           \
    interpreter.do##first();                                                                                           \
    if (interpreter.hasJumped)                                                                                         \
        HEITML_DISPATCH                                                                                                \
    interpreter.do##second();                                                                                          \
    HEITML_DISPATCH
#define HEITML_CALCULATION(label, name, Operands)                                                                      \
    label:                                                                                                             \
    if (!interpreter.tryArithmetic(Opcode::name, Interpreter::Operands))                                               \
        goto on##name;                                                                                                 \
    goto* table[interpreter.stepToFollower()];
#define HEITML_REAL_HANDLER(name) HEITML_CALCULATION(onReal##name, name, Last::Unused)
#define HEITML_LEFT_HANDLER(name) HEITML_CALCULATION(on##name##ToLast, name, Last::Left)
#define HEITML_RIGHT_HANDLER(name) HEITML_CALCULATION(on##name##ByLast, name, Last::Right)
#define HEITML_COMPARISON_HANDLER(name)                                                                                \
    onReal##name : if (!interpreter.tryComparison(Opcode::name)) goto on##name;                                        \
    HEITML_DISPATCH
    try {
        HEITML_DISPATCH
        HEITML_OPCODES(HEITML_HANDLER)
        HEITML_PAIRS(HEITML_PAIR_HANDLER)
        HEITML_REAL_ARITHMETIC(HEITML_REAL_HANDLER)
        HEITML_REAL_ARITHMETIC(HEITML_LEFT_HANDLER)
        HEITML_ON_TWO_REGISTERS(HEITML_RIGHT_HANDLER)
        HEITML_REAL_COMPARISONS(HEITML_COMPARISON_HANDLER)
    } catch (...) {
        interpreter.save();
        throw;
    }
}

} // namespace heitml
