// The register machine that runs one request. Its parts: interpreter/ has the fast paths,
// machine_calls.cpp the rest of calling, machine_numbers.cpp the rest of arithmetic, and machine.cpp the blocks and
// what happens on an error.
#pragma once

#include "runtime/bytecode.hpp"
#include "runtime/collector.hpp"
#include "runtime/frame.hpp"
#include "runtime/heap.hpp"
#include "runtime/host.hpp"
#include "runtime/later_rows.hpp"
#include "support/failure.hpp"

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

namespace heitml {

/// Thrown by a built-in to end the page normally.
struct PageExit {};

class Machine {
public:
    /// The cell that `dbhead` or `dbcolumn` is at. Both are undefined elsewhere.
    struct Column {
        Value name;
        Value value;
    };

    Machine(Heap& requestHeap, Host& requestHost, Stack& stack, Program& page);

    /// Runs the page. A Failure that comes out has its location and call chain.
    void run();

    /// Made on first use, unless setGlobal came first.
    const Value& global(Global which);
    void setGlobal(Global which, Value object) { globals_[static_cast<std::size_t>(which)] = std::move(object); }

    /// The response's body, and where output goes now.
    [[nodiscard]] Collector& pageOutput() { return pageOutput_; }
    [[nodiscard]] Collector& output() const { return *output_; }
    /// Drops the body so far, also for the `try` blocks that are open.
    void restartPageOutput(Language language);
    /// For the built-in that starts a collecting tag: the tag's content goes there.
    void beginCollecting(std::unique_ptr<Collector> collector);

    /// For the collector of a query, as its last act: the rows that it gives are only the first batch.
    void expectLaterRows(std::unique_ptr<LaterRows> rows);

    /// How many `try` blocks, and how many queries' sections, are running.
    [[nodiscard]] std::size_t tryDepth() const { return tryDepth_; }
    [[nodiscard]] std::size_t queryDepth() const { return columns_.size(); }
    /// Of the innermost query that is at one, else null.
    [[nodiscard]] const Column* column() const;
    /// The running built-in's own frame.
    [[nodiscard]] const Frame& frame() const { return *frame_; }
    /// Those of the file whose code runs now, or has called the running built-in.
    [[nodiscard]] const Rules& rules() const {
        const Frame* const code = frame_->function->builtin != nullptr ? frame_->caller : frame_;
        return code->function->isLibrary ? libraryRules_ : heap.rules;
    }
    /// The place in the page that called the running built-in or collector. For warnings.
    [[nodiscard]] Location location() const;

    /// `total += number`, of two numbers, by the rules of the running code.
    void addNumber(Value& total, const Value& number) { calculateNumbers(total, Arithmetic::Add, total, number); }

    Heap& heap;
    Host& host;
    Program& program;
    /// Errors carry the failing method's variables, and doubtful comparisons are warned of.
    bool isDebugging = false;

private:
    friend class Cursor;
    friend class NumberInstructions;
    friend class CallInstructions;
    friend class Interpreter;

    /// Something open that has to be closed, however its code is left.
    struct Block {
        enum class Kind : std::uint8_t { Try, Collector, Query, Unit };

        Kind kind;
        Frame* frame;
        /// The output before the block.
        Collector* output;
        const Instruction* beginTry = nullptr;
        Sink::Mark mark{};
        std::unique_ptr<Collector> collector{};
        std::shared_ptr<Program> unit{};
    };

    // interpreter/dispatch.cpp
    void interpret();

    // machine.cpp
    void beginTry(const Instruction& instruction);
    void beginQuery(Value* result);
    [[nodiscard]] bool hasLaterRows() const { return laterRows_ != nullptr && laterRows_->queryDepth == queryDepth(); }
    bool takeNextRows(Value* loop);
    void takeLastRows(Value& batch) const;
    Value finishCollecting();
    void leaveBlock(bool hasFailed = false);
    void popFrame();
    Frame& unwindTo(Frame& frame);
    bool recover(Failure& failure);
    void printComputed(const Value& value, const Value& format, bool isClassic);

    // machine_numbers.cpp
    void calculate(Value& target, Arithmetic operation, const Value& left, const Value& right);
    void calculateWithNumber(Value& target, Arithmetic operation, const Value& left, std::int32_t right);
    void calculateAny(Value& target, Arithmetic operation, const Value& left, const Value& right, bool isAssigning);
    void calculateNumbers(Value& target, Arithmetic operation, const Value& left, const Value& right);
    Value calculateWhole(Arithmetic operation, std::int64_t left, std::int64_t right);
    bool test(Relation relation, const Value& left, const Value& right);
    bool testWithNumber(Relation relation, const Value& left, std::int32_t right);
    Value negate(const Value& operand);
    void warnOfWrap(Arithmetic operation, std::int64_t left, std::int64_t right, std::int32_t result);
    void warnIfOnlyTypesDiffer(const Value& left, const Value& right);
    static bool startLoop(const Value* loop);
    bool stepLoop(Value* loop);
    static std::optional<std::int64_t> nextCounter(const Value* loop);

    // machine_calls.cpp
    void prepare(CallSite& site);
    void findMethod(CallSite& site, const Value& receiver, std::string_view name);
    void findComputedMethod(CallSite& site, const Value& receiver, const Value& name);
    void passWithExtras(const CallSite& site, Value* from, Value* to);
    [[noreturn]] void failUndefinedArgument(const Argument& argument, const Value* registers);
    static void copyOutputs(const Frame& callee);
    [[nodiscard]] bool isIdentityGiven() const;
    void bindIdentity(Value& parameter);
    static void storeExtras(Object& target, Value& extras);
    Function& openUnit(const Value& text, bool isInclude);
    [[nodiscard]] Value thisOf(const Frame* frame);
    [[nodiscard]] Value parent();
    [[noreturn]] static void failDepth(const Frame& caller);
    [[noreturn]] static void failNoResult(const CallSite& site);

    Frame* frame_;
    Frame* const stackLimit_;
    /// Where the last jump backwards went.
    const Instruction* loopStart_ = nullptr;
    Collector* output_ = &pageOutput_;
    Collector pageOutput_;
    std::array<Value, 4> globals_;
    std::vector<Block> blocks_;
    std::vector<Column> columns_;
    /// Of the innermost query that has any.
    std::unique_ptr<LaterRows> laterRows_;
    std::size_t tryDepth_ = 0;
    bool hasWrapped_ = false;
    /// The comparisons that have been warned of.
    std::vector<const Instruction*> doubtedComparisons_;
    const Rules libraryRules_ = heap.rules.inLibrary();
};

} // namespace heitml
