// Turns one definition's tree into bytecode, in one pass. Its parts: generator.cpp (entry and exit of the function),
// statements.cpp, loops.cpp, expressions.cpp, conditions.cpp and calls.cpp.
//
// An expression writes its target register only with its last instruction, so the target may be a variable it reads. A
// target that is a temporary may hold an operand until then, which keeps frames small.
#pragma once

#include "compiler/compiled_program.hpp"
#include "compiler/emitter.hpp"
#include "syntax/tree.hpp"

#include <array>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace heitml {

/// Functions that become instructions: all but `len` must not evaluate their first argument in the usual way.
enum class Intrinsic : std::uint8_t { IsDeclared, IsNull, IsEmpty, Default, Length, None };
inline constexpr auto intrinsicNames =
    std::to_array<std::string_view>({"isdecl", "isnull", "isempty", "default", "len"});
bool isIntrinsic(std::string_view name);

class Generator {
public:
    Generator(CompiledProgram& program, const Definition& definition, Function& function);
    void run();

private:
    /// A construct that `break`, `continue` and `return` may have to leave.
    class Region {
    public:
        enum class Kind : std::uint8_t { Loop, Block, Content };

        Region(Generator& generator, Kind regionKind);
        Region(const Region&) = delete;
        Region& operator=(const Region&) = delete;
        ~Region() { generator_.region_ = outer; }

        const Kind kind;
        Region* const outer;
        Label next;
        Label end;

    private:
        Generator& generator_;
    };

    /// How a call reaches its callee.
    struct Callee {
        Opcode opcode = Opcode::Fail;
        Method method{};
        Register receiver = 0;
        Register name = 0;
    };

    struct IntrinsicCall {
        Intrinsic which = Intrinsic::None;
        std::array<const Node*, 2> arguments{};
    };

    // generator.cpp
    void presetVariables();
    void receiveParameters();
    void applyDefault(const FormalParameter& formal);
    void leaveRegionsUpTo(const Region* kept, Position position, bool returnsValue = false);
    void returnStatement(const Node* value, Position position);
    void failLater(Failure failure, Position position);

    // statements.cpp
    void statement(const Node& node);
    void block(const Node& node);
    void print(const Node& node);
    void printIn(const Node& node, Format format);
    void runUnit(const Node& node);
    void ifStatement(const Node& node);
    void tryStatement(const Node& node);

    // loops.cpp
    void loopStatement(const Node& node);
    [[nodiscard]] std::optional<Register> findLoopConstant(const Node& node) const;
    void whileLoop(const Node& node);
    void forLoop(const Node& node);
    void forInLoop(const Node& node);
    void finishRound(Region& loop, const Node* separator, Opcode jumpIfLast, Register state);
    template <class Body>
    void forEach(Position position, Register object, Body body, bool isRowsOfQuery = false);
    void query(const Node& node);
    void forgetRow(const Node& place, Register scratch);
    void queryCells(const Node& section, Register columns, std::optional<Register> row);
    void breakOrContinue(const Node& node);

    // expressions.cpp
    void evaluate(const Node& node, Register target);
    Register operand(const Node& node, bool mustCopy = false);
    Register firstOperand(const Node& node, Register target, bool mustCopy = false);
    void evaluateSoftly(const Node& node, Register target);
    Register softOperand(const Node& node, bool mustCopy = false);
    const Value* constantOf(const Node& node);
    void arithmetic(const Node& node, Register target);
    void calculate(const Node& node, Register target, Register left, bool joinsConstant);
    void literal(const Node& node, Register target);
    Register assignment(const Node& node);
    Register combine(const Node& assignment, std::optional<Register> object, std::optional<Register> key);
    void store(const Node& place, Register value, std::optional<Register> object = {},
               std::optional<Register> key = {});
    void collect(const Node& node, Register target);
    void sequence(const Node& node, std::optional<Register> target);
    static Register registerOf(const Node& variable) { return static_cast<Register>(variable.slot + 1); }
    /// The nodes down the left side that are of the same kind, innermost first.
    static std::vector<const Node*> leftSpine(const Node& node);

    // conditions.cpp
    void jumpIf(const Node& node, bool outcome, Label& label, TruthUse use);
    void jumpIf(const Node& condition, bool outcome, Label& label);
    void jumpOnLogic(const Node& node, bool outcome, Label& label);
    void jumpOnComparison(const Node& node, bool outcome, Label& label);
    void evaluateConditional(const Node& node, Register target);
    void evaluateTruth(const Node& node, Register target);
    IntrinsicCall findIntrinsic(const Node& call);
    void evaluateIntrinsic(const Node& node, const IntrinsicCall& intrinsic, Register target);

    // calls.cpp
    void call(const Node& node, Register target, bool needsResult, const Node* withContent = nullptr);
    void callDefinition(const Definition& definition, Position position);
    void callBuiltin(std::string_view name, Position position, Register target, std::span<const Register> arguments);
    [[nodiscard]] const Definition* findDefinition(std::string_view name, bool& isMember) const;
    Callee findCallee(const Node& node, const Scope* overrides);
    Callee findSuperCallee(const Node& node);
    void passArguments(CallSite& site, std::span<Node* const> arguments, const Function* known, Register spare);
    void passArgument(Argument& argument, const Node& value, bool mayBeOutput, bool mustCopy, Register spare);

    CompiledProgram& program_;
    const Definition& definition_;
    /// Those of the file that the definition stands in.
    const Rules rules_;
    Function& function_;
    Emitter code_;
    Region* region_ = nullptr;
    /// The constants that the outermost loop loaded before its first round, into neighbouring registers.
    std::optional<std::vector<const Node*>> loopConstants_;
    Register firstLoopConstant_ = 0;
    /// The statement being compiled, for a limit that is met in it.
    Position position_;
};

} // namespace heitml
