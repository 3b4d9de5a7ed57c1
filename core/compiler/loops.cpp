// Loops, and the sections of a query. Each loop tests at its end, so that a round takes one jump.
#include "compiler/generator.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

namespace heitml {
namespace {

Register after(Register first, int distance = 1) {
    return static_cast<Register>(first + distance);
}

bool isConstant(const Node& node) {
    return node.kind <= NodeKind::Null && node.kind != NodeKind::Attribute;
}

bool isSameConstant(const Node& left, const Node& right) {
    if (left.kind != right.kind)
        return false;
    if (left.kind == NodeKind::Real)
        return std::bit_cast<std::uint64_t>(left.real) == std::bit_cast<std::uint64_t>(right.real);
    return left.kind == NodeKind::Integer ? left.integer == right.integer : left.text == right.text;
}

/// Whether an instruction wants that child in a register, if it is a constant.
bool needsRegister(const Node& parent, std::size_t index) {
    const bool fitsInstruction = index == 1 && parent[1].isSmallInteger();
    switch (parent.kind) {
    case NodeKind::Arithmetic:
        return !fitsInstruction &&
               !(parent.operation == Operator::Multiply && index == 0 && parent[0].isSmallInteger());
    case NodeKind::Comparison:
        return !fitsInstruction && parent[index].kind != NodeKind::Null;
    case NodeKind::Assign:
        return parent.operation == Operator::None ? parent[0].kind != NodeKind::Variable : !fitsInstruction;
    default:
        return parent.kind == NodeKind::Index;
    }
}

/// The constants that are worth loading once for all rounds. What lies under a condition may seldom run, and is left
/// out unless it is in a loop of its own.
std::vector<const Node*> findConstants(const Node& loop) {
    constexpr std::size_t mostConstants = 16;
    struct Visit {
        const Node* node;
        bool runsEachRound;
    };
    std::vector<const Node*> constants;
    for (std::vector<Visit> waiting{{&loop, true}}; !waiting.empty() && constants.size() < mostConstants;) {
        const auto [node, runsEachRound] = waiting.back();
        waiting.pop_back();
        const bool isLoop = node->kind >= NodeKind::While && node->kind <= NodeKind::ForIn;
        for (std::size_t index = 0; index < node->childCount; ++index) {
            const Node* const child = node->optional(index);
            if (child == nullptr)
                continue;
            const auto isSame = [&](const Node* known) { return isSameConstant(*known, *child); };
            if (isConstant(*child) && runsEachRound && needsRegister(*node, index) &&
                std::ranges::none_of(constants, isSame))
                constants.push_back(child);
            else if (child->childCount > 0)
                waiting.push_back({child, isLoop || (runsEachRound && (node->kind != NodeKind::If || index == 0))});
        }
    }
    return constants;
}

} // namespace

void Generator::loopStatement(const Node& node) {
    const auto generate = [&] {
        node.kind == NodeKind::While ? whileLoop(node) : node.kind == NodeKind::For ? forLoop(node) : forInLoop(node);
    };
    if (loopConstants_)
        return generate();
    std::vector<const Node*> constants = findConstants(node);
    firstLoopConstant_ = code_.allocate(constants.size());
    Register next = firstLoopConstant_;
    for (const Node* constant : constants)
        evaluate(*constant, next++);
    loopConstants_ = std::move(constants);
    const std::size_t firstTemporary = code_.keepRegisters();
    generate();
    code_.restoreTemporaries(firstTemporary);
    loopConstants_.reset();
}

std::optional<Register> Generator::findLoopConstant(const Node& node) const {
    if (!loopConstants_ || !isConstant(node))
        return std::nullopt;
    const auto found =
        std::ranges::find_if(*loopConstants_, [&](const Node* known) { return isSameConstant(*known, node); });
    if (found == loopConstants_->end())
        return std::nullopt;
    return after(firstLoopConstant_, static_cast<int>(found - loopConstants_->begin()));
}

void Generator::whileLoop(const Node& node) {
    Region loop(*this, Region::Kind::Loop);
    Label body;
    code_.addJump(node.position, Opcode::Jump, loop.next);
    code_.place(body);
    statement(node[1]);
    code_.place(loop.next);
    jumpIf(node[0], true, body);
    code_.place(loop.end);
}

/// What follows the body: the separator, if there is one and another round comes.
void Generator::finishRound(Region& loop, const Node* separator, Opcode jumpIfLast, Register state) {
    code_.place(loop.next);
    if (separator == nullptr)
        return;
    code_.addJump(separator->position, jumpIfLast, loop.end, false, state);
    loop.next = {};
    statement(*separator);
    code_.place(loop.next);
}

void Generator::forLoop(const Node& node) {
    const Register state = code_.allocate(3);
    evaluate(node[1], state);
    evaluate(node[2], after(state));
    if (node.optional(3) != nullptr)
        evaluate(node[3], after(state, 2));
    else
        code_.add(node.position, Opcode::LoadInteger, after(state, 2)).operands.number = 1;
    Region loop(*this, Region::Kind::Loop);
    Label body;
    code_.addJump(node.position, Opcode::ForStart, loop.end, false, state, registerOf(node[0]));
    code_.place(body);
    statement(node[4]);
    finishRound(loop, node.optional(5), Opcode::ForJumpIfLast, state);
    code_.addJump(node.position, node.optional(3) != nullptr ? Opcode::ForNext : Opcode::ForNextByOne, body, false,
                  state, registerOf(node[0]));
    code_.place(loop.end);
}

void Generator::forInLoop(const Node& node) {
    const Register state = code_.allocate(2);
    evaluate(node[1], state);
    Region loop(*this, Region::Kind::Loop);
    Label body;
    Label test;
    code_.addJump(node.position, Opcode::ForInStart, test, false, state);
    code_.place(body);
    if (node.optional(2) != nullptr)
        code_.add(node.position, Opcode::ForInName, state, registerOf(node[2]));
    if (node.optional(3) != nullptr)
        code_.add(node.position, Opcode::Move, registerOf(node[3]), after(state));
    statement(node[4]);
    finishRound(loop, node.optional(5), Opcode::ForInJumpIfLast, state);
    code_.place(test);
    code_.addJump(node.position, Opcode::ForInNext, body, false, state, registerOf(node[0]));
    code_.place(loop.end);
}

/// `body` gets the registers of each field's value and index. A query's rows may come in several batches.
template <class Body>
void Generator::forEach(Position position, Register object, Body body, bool isRowsOfQuery) {
    const Emitter::Temporaries temporaries(code_);
    const Register state = code_.allocate(3);
    Label start;
    Label test;
    code_.add(position, Opcode::Move, state, object);
    code_.addJump(position, Opcode::ForInStart, test, false, state);
    code_.place(start);
    body(after(state, 2), after(state));
    code_.place(test);
    code_.addJump(position, Opcode::ForInNext, start, false, state, after(state, 2));
    if (isRowsOfQuery)
        code_.addJump(position, Opcode::NextRows, test, true, state);
}

/// The section runs for each column, with SrvFname set, and with a row SrvField too.
void Generator::queryCells(const Node& section, Register columns, std::optional<Register> row) {
    const Register cell = code_.allocate();
    forEach(section.position, columns, [&](Register name, Register index) {
        code_.add(section.position, row ? Opcode::GetIndexSoft : Opcode::Clear, cell, row.value_or(1), index);
        code_.add(section.position, Opcode::SetColumn, name, cell);
        statement(section);
    });
    code_.add(section.position, Opcode::Clear, cell, 1);
    code_.add(section.position, Opcode::SetColumn, cell, cell);
}

/// A query that finds nothing must not leave an earlier row in its place. A variable is as if it had never been set.
void Generator::forgetRow(const Node& place, Register scratch) {
    if (place.kind == NodeKind::Variable) {
        code_.add(place.position, Opcode::Clear, registerOf(place), 1);
        return;
    }
    Label missing;
    evaluateSoftly(place, scratch);
    code_.addJump(place.position, Opcode::JumpIfUndefined, missing, true, scratch);
    code_.add(place.position, Opcode::LoadConstant, scratch).constant = &program_.constant(Value::null());
    store(place, scratch);
    code_.place(missing);
}

/// The statement's collector gives an object of two fields: the rows, and the names of the columns.
void Generator::query(const Node& node) {
    const Position position = node.position;
    const auto section = [&](QuerySection which) { return node.optional(2 + static_cast<std::size_t>(which)); };
    const auto run = [&](QuerySection which) {
        if (section(which) != nullptr)
            statement(*section(which));
    };
    const Register rows = code_.allocate(3);
    const Register columns = after(rows);
    const Register scratch = after(rows, 2);
    const auto storeRow = [&] {
        code_.add(position, Opcode::GetIndex, scratch, rows, scratch);
        store(node[0], scratch);
    };
    collect(node[1], rows);
    code_.add(position, Opcode::BeginQuery, rows);
    const Region sections(*this, Region::Kind::Block);
    Label empty;
    Label foot;
    Label end;
    code_.addJump(position, Opcode::JumpIfEmpty, empty, true, rows);

    code_.add(position, Opcode::LoadInteger, scratch);
    storeRow();
    run(QuerySection::Top);
    if (section(QuerySection::Head) != nullptr)
        queryCells(*section(QuerySection::Head), columns, std::nullopt);
    const auto runRow = [&](Register row, Register /*index*/) {
        Region loop(*this, Region::Kind::Loop);
        store(node[0], row);
        run(QuerySection::Row);
        if (section(QuerySection::Column) != nullptr)
            queryCells(*section(QuerySection::Column), columns, row);
        run(QuerySection::RowEnd);
        code_.place(loop.next);
        foot = loop.end;
    };
    forEach(position, rows, runRow, true);
    code_.place(foot);
    if (section(QuerySection::Foot) != nullptr) {
        code_.add(position, Opcode::LastRows, rows);
        code_.add(position, Opcode::Length, scratch, rows);
        code_.add(position, Opcode::SubtractInteger, scratch, scratch).operands.number = 1;
        storeRow();
        run(QuerySection::Foot);
    }
    code_.addJump(position, Opcode::Jump, end);

    code_.place(empty);
    if (rules_.emptyQueryForgetsRow)
        forgetRow(node[0], scratch);
    run(QuerySection::Empty);
    code_.place(end);
    code_.add(position, Opcode::LeaveBlock);
}

void Generator::breakOrContinue(const Node& node) {
    const bool isBreak = node.kind == NodeKind::Break;
    Region* loop = region_;
    while (loop != nullptr && loop->kind != Region::Kind::Loop)
        loop = loop->outer;
    if (loop == nullptr)
        fail(concat(isBreak ? "<break>" : "<continue>", " can stand only in while, for, forin or dbrow"));
    leaveRegionsUpTo(loop, node.position);
    code_.addJump(node.position, Opcode::Jump, isBreak ? loop->end : loop->next);
}

} // namespace heitml
