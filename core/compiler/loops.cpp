// Loops, and the sections of a query. Each loop tests at its end, so that a round takes one jump.
#include "compiler/generator.hpp"

namespace heitml {
namespace {

Register after(Register first, int distance = 1) {
    return static_cast<Register>(first + distance);
}

} // namespace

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

/// `body` gets the registers of each field's value and index.
template <class Body>
void Generator::forEach(Position position, Register object, Body body) {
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
    forEach(position, rows, [&](Register row, Register /*index*/) {
        Region loop(*this, Region::Kind::Loop);
        store(node[0], row);
        run(QuerySection::Row);
        if (section(QuerySection::Column) != nullptr)
            queryCells(*section(QuerySection::Column), columns, row);
        run(QuerySection::RowEnd);
        code_.place(loop.next);
        foot = loop.end;
    });
    code_.place(foot);
    if (section(QuerySection::Foot) != nullptr) {
        code_.add(position, Opcode::Length, scratch, rows);
        code_.add(position, Opcode::SubtractInteger, scratch, scratch).operands.number = 1;
        storeRow();
        run(QuerySection::Foot);
    }
    code_.addJump(position, Opcode::Jump, end);

    code_.place(empty);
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
