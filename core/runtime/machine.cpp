#include "runtime/machine.hpp"

#include "runtime/caught_errors.hpp"
#include "runtime/object.hpp"
#include "runtime/operators.hpp"
#include "runtime/trace.hpp"

#include <algorithm>
#include <new>

namespace heitml {
namespace {

Failure outOfMemory() {
    Failure failure("the system has no more memory, though maxmemory is not reached");
    failure.isLimit = true;
    return failure;
}

} // namespace

Machine::Machine(Heap& requestHeap, Host& requestHost, Stack& stack, Program& page)
    : heap(requestHeap), host(requestHost), program(page), frame_(stack.bottom()), stackLimit_(stack.limit()),
      pageOutput_(heap, Language::Html) {
    heap.host = &host;
    pageOutput_.sink.maySpill = true;
    const Function& main = program.main();
    auto* const registers = reinterpret_cast<Value*>(frame_ + 1);
    std::uninitialized_default_construct_n(registers, main.registerCount);
    *frame_ = {nullptr,   nullptr,          &main,
               registers, main.code.data(), reinterpret_cast<Frame*>(registers + main.registerCount),
               0};
}

void Machine::run() {
    const auto recoverOrThrow = [&](Failure failure) {
        if (!recover(failure))
            throw std::move(failure);
    };
    for (;;) {
        try {
            try {
                interpret();
            } catch (const PageExit&) {
                while (!blocks_.empty())
                    leaveBlock();
            }
            return;
        } catch (Failure& failure) {
            recoverOrThrow(std::move(failure));
        } catch (const Undeclared& undeclared) {
            recoverOrThrow(undeclaredVariable(*frame_, undeclared.variable));
        } catch (const std::bad_alloc&) {
            recoverOrThrow(outOfMemory());
        }
    }
}

/// Makes the innermost `try` go on at its `catch`. False if there is none, or the failure cannot be caught.
bool Machine::recover(Failure& failure) {
    Error& error = failure.error;
    const auto catches = [&](const Block& block) {
        return block.kind == Block::Kind::Try && block.beginTry->flag == failure.undoesTrial;
    };
    if (failure.isLimit || std::none_of(blocks_.rbegin(), blocks_.rend(), catches)) {
        addTrace(error, *frame_, isDebugging);
        return false;
    }
    if (!failure.isLocated())
        error.location = location();
    try {
        heap.budget.checkTime(); // Throwing is slow, and no instruction has counted it.
        while (!catches(blocks_.back()))
            leaveBlock(true);
        const Instruction& begin = *blocks_.back().beginTry;
        unwindTo(*blocks_.back().frame);
        frame_->waiting = &begin;
        output_->rollBack(blocks_.back().mark);
        leaveBlock(true);
        frame_->registers[begin.a] = host.state<CaughtErrors>().keep(heap, failure);
        frame_->waiting = begin.target();
        return true;
    } catch (Failure& second) {
        second.error.location = std::move(error.location);
        failure = std::move(second);
        return false;
    }
}

const Value& Machine::global(Global which) {
    Value& value = globals_[static_cast<std::size_t>(which)];
    if (value.isUndefined())
        value = which == Global::Session ? host.openSession()
                                         : makeObject(heap, which == Global::Page ? &program.pageClass() : nullptr);
    return value;
}

const Machine::Column* Machine::column() const {
    const auto found = std::find_if(columns_.rbegin(), columns_.rend(),
                                    [](const Column& candidate) { return !candidate.name.isUndefined(); });
    return found == columns_.rend() ? nullptr : &*found;
}

Location Machine::location() const {
    return locate(*frame_);
}

void Machine::restartPageOutput(Language language) {
    const Sink::Mark start{0, Context::startOf(language)};
    pageOutput_.sink.context = start.context;
    pageOutput_.sink.rollBack(start);
    heap.budget.spend(blocks_.size());
    for (Block& block : blocks_)
        if (block.output == &pageOutput_)
            block.mark = start;
}

void Machine::beginCollecting(std::unique_ptr<Collector> collector) {
    Collector* const inner = collector.get();
    blocks_.push_back({.kind = Block::Kind::Collector,
                       .frame = frame_->caller,
                       .output = output_,
                       .collector = std::move(collector)});
    output_ = inner;
}

Value Machine::finishCollecting() {
    const std::unique_ptr<Collector> collector = std::move(blocks_.back().collector);
    leaveBlock();
    return collector->finish();
}

void Machine::beginTry(const Instruction& instruction) {
    heap.budget.require(blocks_.size() * sizeof(Block));
    blocks_.push_back({Block::Kind::Try, frame_, output_, &instruction, output_->sink.mark()});
    ++tryDepth_;
}

void Machine::beginQuery(Value* result) {
    columns_.emplace_back();
    blocks_.push_back({Block::Kind::Query, frame_, output_});
    result[1] = result[0].asObject()[1];
    result[0] = Value(result[0].asObject()[0]);
}

void Machine::expectLaterRows(std::unique_ptr<LaterRows> rows) {
    rows->queryDepth = queryDepth() + 1;
    rows->ofOuterQuery = std::move(laterRows_);
    laterRows_ = std::move(rows);
}

bool Machine::takeNextRows(Value* loop) {
    if (!hasLaterRows() || !laterRows_->next(loop[0]))
        return false;
    loop[1] = Value::integer(-1);
    return true;
}

void Machine::takeLastRows(Value& batch) const {
    if (hasLaterRows())
        batch = laterRows_->last();
}

void Machine::leaveBlock(bool hasFailed) {
    Block& block = blocks_.back();
    const Block::Kind kind = block.kind;
    // A unit's code is about to go, and with it all that its frames point to.
    if (kind == Block::Kind::Unit)
        while (frame_ != block.frame)
            popFrame();
    output_ = block.output;
    blocks_.pop_back();
    if (kind == Block::Kind::Query) {
        if (hasLaterRows()) [[unlikely]]
            laterRows_ = std::exchange(laterRows_->ofOuterQuery, nullptr);
        columns_.pop_back();
    } else if (kind == Block::Kind::Try) {
        host.leaveTry(tryDepth_--, hasFailed);
    }
}

void Machine::popFrame() {
    if (frame_->environment == nullptr)
        std::destroy_n(frame_->registers, frame_->function->registerCount);
    frame_ = frame_->caller;
}

/// Drops the frames above that one, and their blocks.
Frame& Machine::unwindTo(Frame& frame) {
    while (!blocks_.empty() && blocks_.back().frame > &frame)
        leaveBlock();
    while (frame_ != &frame)
        popFrame();
    return frame;
}

void Machine::printComputed(const Value& value, const Value& format, bool isClassic) {
    if (!declared(format).isString())
        fail(concat("<?>: a format must be a string, not ", mention(format)));
    heap.budget.spendOnBytes(format.asString().size());
    Format parsed = Format::parse(format.asString().view());
    parsed.isClassic = isClassic;
    output_->print(declared(value), parsed);
}

} // namespace heitml
