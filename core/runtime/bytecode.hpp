// What the compiler hands to the machine. All of it lives in its program's arena.
#pragma once

#include "heitml/error.hpp"
#include "output/format.hpp"
#include "output/sink.hpp"
#include "runtime/class.hpp"
#include "runtime/opcodes.hpp"
#include "runtime/value.hpp"
#include "support/position.hpp"

#include <algorithm>
#include <cstdint>
#include <span>
#include <string_view>

namespace heitml {

class Program;
class Shape;
struct Builtin;
struct Instruction;

using Register = std::uint16_t;
inline constexpr Register thisRegister = 0;
inline constexpr Register noRegister = 0xFFFF;

/// A call's frame has whole groups of registers, so that a return looks at them with few rounds of a loop.
inline constexpr std::uint32_t registersInGroup = 4;
constexpr std::uint32_t inWholeGroups(std::uint32_t registerCount) {
    return (std::max(registerCount, 1U) + registersInGroup - 1) / registersInGroup * registersInGroup;
}

/// A `.name` in the source, and where that field was in the last object it met.
struct FieldSite {
    const String* name = nullptr;
    const Shape* shape = nullptr;
    std::uint32_t index = 0;
    /// For an assignment that added the field: the shape before and after.
    const Shape* shapeWithout = nullptr;
    const Shape* shapeWith = nullptr;
};

struct Parameter {
    enum class Mode : std::uint8_t { Input, Output, Identity };

    std::string_view name;
    Register target = 0;
    Mode mode = Mode::Input;
    bool isOptional = false;
};

struct Argument {
    enum class Transfer : std::uint8_t { Move, Copy, Constant };
    /// What the argument denotes, in case the parameter turns out to be an output or an id.
    enum class Place : std::uint8_t {
        None,
        /// The register `place`.
        Variable,
        /// The object in the register `place`, at the key in the next.
        Member,
    };

    Transfer transfer = Transfer::Move;
    Place placeKind = Place::None;
    Register source = 0;
    Register place = 0;
    /// Set by binding. An extra argument has no register.
    Register target = noRegister;
    Parameter::Mode mode = Parameter::Mode::Input;
    const Value* constant = nullptr;
    const String* keyword = nullptr;
};

/// A call in the source. Its arguments are matched with parameters once, and again only when the callee changes.
struct CallSite {
    std::string_view name;
    std::span<Argument> arguments{};
    bool hasContent = false;
    bool hasExtras = false;
    /// The library calls a hook, which may leave out the parameters that it has no use for.
    bool dropsExtras = false;
    Method callee{};
    /// For a method call: the class in which `callee` was found.
    const Class* receiverClass = nullptr;
    const Function* boundTo = nullptr;
    /// Set by binding, if just one argument is an output, and that is a variable.
    const Argument* onlyOutput = nullptr;
    /// Copies from `boundTo`, which save a call from waiting for one more load.
    const Instruction* code = nullptr;
    std::int64_t codeSize = 0;
    std::uint32_t registerCount = 0;
    /// Copies from the first argument, for the same reason.
    Register firstSource = 0;
    Register firstTarget = 0;
    /// `codeSize`, if the call is bound, has no extras and makes a small frame. Any other call seems to have used up
    /// the steps until the next look at the clock, so that one test finds all that need more care.
    std::int64_t quickSteps = neverQuick;

    static constexpr std::int64_t neverQuick = std::int64_t{1} << 48U;

    void unbind() {
        boundTo = nullptr;
        quickSteps = neverQuick;
    }
};

struct Instruction {
    struct Operands {
        std::int32_t number;
        std::int32_t jump;
    };

    Opcode opcode = Opcode::Halt;
    bool flag = false;
    Register a = 0;
    Register b = 0;
    Register c = 0;
    union {
        Operands operands{};
        const Value* constant;
        FieldSite* field;
        CallSite* call;
        StaticText* text;
        const Format* format;
    };

    /// For a jump.
    [[nodiscard]] const Instruction* target() const { return target(operands.jump); }
    [[nodiscard]] const Instruction* target(std::int64_t distance) const {
        return reinterpret_cast<const Instruction*>(reinterpret_cast<const char*>(this + 1) + distance);
    }
};
static_assert(sizeof(Instruction) <= 16);

/// Gives the first of two instructions that often follow each other an opcode that runs both.
void fuseInstructions(std::span<Instruction> code);

/// Where the source reads a variable, at or shortly before that instruction.
struct VariableUse {
    std::uint32_t instruction;
    Register variable;
    Position position;
};

/// The numbers of a loop's first and last instruction.
struct LoopExtent {
    std::int32_t first;
    std::int32_t last;
};

/// A method, a page, or a built-in function.
struct Function {
    /// Empty until Program::generate, for a method of the library.
    std::span<const Instruction> code{};
    std::uint32_t registerCount = 0;
    bool isEnvironment = false;
    bool isConstructor = false;
    bool isLibrary = false;
    bool hasOutputs = false;
    bool takesExtras = false;
    /// Gets an object with the extra arguments, if there are any and the function wants them.
    Register extras = noRegister;
    const Builtin* builtin = nullptr;

    std::string_view name{};
    std::span<const Parameter> parameters{};
    Program* program = nullptr;
    /// The name of register 1, 2, ...
    std::span<const std::string_view> variables{};
    /// One for each instruction.
    std::span<const Position> positions{};
    std::span<const VariableUse> uses{};
    std::span<const LoopExtent> loops{};
};

/// A compiled page with its includes, as the machine sees it.
class Program {
public:
    virtual ~Program() = default;

    virtual Function& main() = 0;
    virtual void generate(Function& function) = 0;
    [[nodiscard]] virtual Location locate(Position position) const = 0;
    /// Sets the error's location, and notes the includes that led there.
    virtual void place(Error& error, Position position) const = 0;
    /// The class of `page`, whose methods are the top-level definitions.
    virtual const Class& pageClass() = 0;
    /// Changes when the page or a file that it includes is edited.
    virtual std::size_t sourceHash() = 0;
    /// By Class::key. Null when this program has no such class.
    virtual const Class* findClass(std::string_view key) = 0;

    /// Its code names `se` or a session function, or runs other source that might.
    bool mayUseSession = false;
};

} // namespace heitml
