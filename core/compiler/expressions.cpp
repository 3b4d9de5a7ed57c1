// Expressions other than conditions and calls.
#include "compiler/generator.hpp"
#include "runtime/exact_numbers.hpp"
#include "support/ascii.hpp"

#include <algorithm>

namespace heitml {
namespace {

Global globalNamed(std::string_view name) {
    return equalsIgnoringCase(name, "ff")   ? Global::Form
           : equalsIgnoringCase(name, "se") ? Global::Session
           : equalsIgnoringCase(name, "gl") ? Global::Shared
                                            : Global::Page;
}

Opcode offsetFrom(Opcode first, Operator operation) {
    return static_cast<Opcode>(static_cast<int>(first) + static_cast<int>(operation));
}

/// Whether the source shows that it is text: a constant, a join that holds one, or a choice between such.
bool isEvidentText(const Node& node) {
    const Node* first = &node;
    for (; first->kind == NodeKind::Arithmetic && first->operation == Operator::Add; first = &(*first)[0])
        if (isEvidentText((*first)[1]))
            return true;
    if (first->kind == NodeKind::Conditional)
        return isEvidentText((*first)[1]) && isEvidentText((*first)[2]);
    return first->kind == NodeKind::String;
}

} // namespace

std::vector<const Node*> Generator::leftSpine(const Node& node) {
    std::vector<const Node*> spine;
    for (const Node* link = &node; link->kind == node.kind; link = &(*link)[0])
        spine.push_back(link);
    std::reverse(spine.begin(), spine.end());
    return spine;
}

const Value* Generator::constantOf(const Node& node) {
    switch (node.kind) {
    case NodeKind::Integer:
        return &program_.constant(makeInteger64(program_.heap, node.integer));
    case NodeKind::Real:
        return &program_.constant(Value::real(node.real));
    case NodeKind::String:
        return &program_.constant(node.text);
    case NodeKind::Attribute:
        return &program_.constant(String::makeAuthored(program_.heap, node[0].text, node.text));
    case NodeKind::True:
    case NodeKind::False:
        return &program_.constant(Value::boolean(node.kind == NodeKind::True));
    case NodeKind::Null:
        return &program_.constant(Value::null());
    default:
        return nullptr;
    }
}

/// A register that holds the value: a variable's own, unless code that runs before the value is used may change it.
Register Generator::operand(const Node& node, bool mustCopy) {
    return firstOperand(node, thisRegister, mustCopy);
}

/// The same, but a value that must be worked out goes to `target`, if that is a temporary.
Register Generator::firstOperand(const Node& node, Register target, bool mustCopy) {
    if (node.kind == NodeKind::Variable && !mustCopy) {
        code_.noteUse(registerOf(node), node.position);
        return registerOf(node);
    }
    if (node.kind == NodeKind::This && definition_.innerScope() != nullptr)
        return thisRegister;
    if (const std::optional<Register> loaded = findLoopConstant(node))
        return *loaded;
    const Register temporary = code_.isTemporary(target) ? target : code_.allocate();
    evaluate(node, temporary);
    return temporary;
}

void Generator::evaluate(const Node& node,
                         Register target) { // NOLINT(readability-function-size): one line for each kind
    const Emitter::Temporaries temporaries(code_);
    const auto add = [&](Opcode opcode, Register b = 0, Register c = 0) -> Instruction& {
        return code_.add(node.position, opcode, target, b, c);
    };
    switch (node.kind) {
    case NodeKind::Integer:
        if (node.isSmallInteger())
            add(Opcode::LoadInteger).operands.number = static_cast<std::int32_t>(node.integer);
        else
            add(Opcode::LoadConstant).constant = constantOf(node);
        break;
    case NodeKind::EmptyTuple:
        add(Opcode::NewObject);
        break;
    case NodeKind::Array:
    case NodeKind::Record:
        return literal(node, target);
    case NodeKind::This:
        add(Opcode::LoadThis);
        break;
    case NodeKind::Parent:
        add(Opcode::LoadParent);
        break;
    case NodeKind::Creator:
        add(Opcode::LoadCreator);
        break;
    case NodeKind::Global:
        program_.mayUseSession = program_.mayUseSession || globalNamed(node.text) == Global::Session;
        add(Opcode::LoadGlobal, static_cast<Register>(globalNamed(node.text)));
        break;
    case NodeKind::Variable:
        add(Opcode::Move, operand(node));
        break;
    case NodeKind::ServerVariable: {
        const Register name = code_.allocate();
        code_.add(node.position, Opcode::LoadConstant, name).constant = &program_.constant(node.text);
        callBuiltin("<server>", node.position, target, std::array{name});
        break;
    }
    case NodeKind::Field:
        add(Opcode::GetField, firstOperand(node[0], target)).field = &program_.makeFieldSite(node.text);
        break;
    case NodeKind::Index: {
        const Register object = firstOperand(node[0], target, node[1].mayAssign);
        add(Opcode::GetIndex, object, operand(node[1]));
        break;
    }
    case NodeKind::Negate:
        add(Opcode::Negate, operand(node[0]));
        break;
    case NodeKind::Arithmetic:
        return arithmetic(node, target);
    case NodeKind::Not:
    case NodeKind::Comparison:
    case NodeKind::And:
    case NodeKind::Or:
        return evaluateTruth(node, target);
    case NodeKind::Conditional:
        return evaluateConditional(node, target);
    case NodeKind::Comma:
        return sequence(node, target);
    case NodeKind::Assign:
        add(Opcode::Move, assignment(node));
        break;
    case NodeKind::Collect:
        return collect(node, target);
    default:
        if (node.isCall())
            return call(node, target, true);
        add(Opcode::LoadConstant).constant = constantOf(node);
    }
}

Register Generator::softOperand(const Node& node, bool mustCopy) {
    if (node.kind == NodeKind::This || (node.kind == NodeKind::Variable && !mustCopy))
        return operand(node);
    const Register temporary = code_.allocate();
    evaluateSoftly(node, temporary);
    return temporary;
}

/// A missing step of a path gives undefined. So does, in the library, a hook that returns nothing.
void Generator::evaluateSoftly(const Node& node, Register target) {
    const Emitter::Temporaries temporaries(code_);
    if (node.kind == NodeKind::Variable) {
        code_.add(node.position, Opcode::MoveSoft, target, registerOf(node));
    } else if (node.kind == NodeKind::Field) {
        code_.add(node.position, Opcode::GetFieldSoft, target, softOperand(node[0])).field =
            &program_.makeFieldSite(node.text);
    } else if (node.kind == NodeKind::Index) {
        const Register object = softOperand(node[0], node[1].mayAssign);
        code_.add(node.position, Opcode::GetIndexSoft, target, object, softOperand(node[1]));
    } else if (node.isCall() && definition_.isLibrary) {
        call(node, target, false);
    } else {
        evaluate(node, target);
    }
}

void Generator::arithmetic(const Node& node, Register target) {
    const std::vector<const Node*> spine = leftSpine(node);
    const Node& first = *spine.front();
    const bool isSwapped = first.operation == Operator::Multiply && first[0].isSmallInteger();
    Register left = isSwapped ? firstOperand(first[1], target) : firstOperand(first[0], target, first[1].mayAssign);
    const Register sum = spine.size() == 1 || code_.isTemporary(target) ? target
                         : code_.isTemporary(left)                      ? left
                                                                        : code_.allocate();
    bool isText = isEvidentText(first[0]);
    for (const Node* step : spine) {
        isText = step->operation == Operator::Add && (isText || isEvidentText((*step)[1]));
        const Register result = step == &node ? target : sum;
        if (step == &first && isSwapped) {
            Instruction& product = code_.add(first.position, Opcode::MultiplyInteger, result, left);
            product.operands.number = static_cast<std::int32_t>(first[0].integer);
            product.flag = true;
        } else {
            calculate(*step, result, left, isText);
        }
        left = result;
    }
}

/// Applies the node's operation to `left` and its second child.
void Generator::calculate(const Node& node, Register target, Register left, bool joinsConstant) {
    const Emitter::Temporaries temporaries(code_);
    const Node& right = node[1];
    const bool takesNumber = right.isSmallInteger() && (node.operation < Operator::Divide || right.integer > 0);
    Instruction& instruction =
        takesNumber ? code_.add(node.position, offsetFrom(Opcode::AddInteger, node.operation), target, left)
                    : code_.add(node.position, offsetFrom(Opcode::Add, node.operation), target, left, operand(right));
    instruction.operands.number = takesNumber                     ? static_cast<std::int32_t>(right.integer)
                                  : node.kind == NodeKind::Assign ? 1
                                                                  : 0;
    instruction.flag = node.operation == Operator::Add ? rules_.joiningNeedsConstant && !joinsConstant
                                                       : node.operation == Operator::Divide && rules_.exactDivision;
}

void Generator::literal(const Node& node, Register target) {
    const bool isRecord = node.kind == NodeKind::Record;
    const Register object = code_.isTemporary(target) ? target : code_.allocate();
    Instruction& start = code_.add(node.position, Opcode::NewObject, object);
    start.flag = isRecord;
    start.operands.number = static_cast<std::int32_t>(node.childCount);
    for (const Node* item : node.children()) {
        const Emitter::Temporaries temporaries(code_);
        code_.add(item->position, Opcode::Append, object, operand(isRecord ? (*item)[0] : *item)).constant =
            isRecord ? &program_.constant(item->text) : nullptr;
    }
    if (object != target)
        code_.add(node.position, Opcode::Move, target, object);
}

/// Gives the register that holds the assigned value.
Register Generator::assignment(const Node& node) {
    const Node& place = node[0];
    const Node& value = node[1];
    if (place.kind == NodeKind::Variable) {
        if (node.operation == Operator::None)
            evaluate(value, registerOf(place));
        else
            calculate(node, registerOf(place), operand(place, value.mayAssign), isEvidentText(value));
        return registerOf(place);
    }
    std::optional<Register> object;
    std::optional<Register> key;
    // The content of `assign` may make the very object that it is stored in.
    if (place.kind != NodeKind::ServerVariable && value.kind != NodeKind::Collect) {
        object = operand(place[0], value.mayAssign || (place.kind == NodeKind::Index && place[1].mayAssign));
        if (place.kind == NodeKind::Index)
            key = operand(place[1], value.mayAssign);
    }
    const Register result = node.operation == Operator::None ? operand(value) : combine(node, object, key);
    store(place, result, object, key);
    return result;
}

/// The new value for `+=` and its kin, from a place whose object and key are evaluated already.
Register Generator::combine(const Node& assignment, std::optional<Register> object, std::optional<Register> key) {
    const Node& place = assignment[0];
    const Register result = code_.allocate();
    if (!object)
        evaluate(place, result);
    else if (key)
        code_.add(place.position, Opcode::GetIndex, result, *object, *key);
    else
        code_.add(place.position, Opcode::GetField, result, *object).field = &program_.makeFieldSite(place.text);
    calculate(assignment, result, result, isEvidentText(assignment[1]));
    return result;
}

/// Evaluates the place's object and key, unless they are given.
void Generator::store(const Node& place, Register value, std::optional<Register> object, std::optional<Register> key) {
    const Emitter::Temporaries temporaries(code_);
    if (place.kind == NodeKind::Variable) {
        code_.add(place.position, Opcode::Move, registerOf(place), value);
    } else if (place.kind == NodeKind::ServerVariable) {
        const Register name = code_.allocate();
        code_.add(place.position, Opcode::LoadConstant, name).constant = &program_.constant(place.text);
        callBuiltin("<setserver>", place.position, name, std::array{name, value});
    } else if (place.kind == NodeKind::Field) {
        code_.add(place.position, Opcode::SetField, object ? *object : operand(place[0]), value).field =
            &program_.makeFieldSite(place.text);
    } else {
        const Register holder = object ? *object : operand(place[0], place[1].mayAssign);
        code_.add(place.position, Opcode::SetIndex, holder, value, key ? *key : operand(place[1]));
    }
}

void Generator::collect(const Node& node, Register target) {
    statement(node[0]);
    {
        const Region content(*this, Region::Kind::Block);
        statement(node[1]);
    }
    code_.add(node.position, Opcode::FinishCollecting, target);
}

void Generator::sequence(const Node& node, std::optional<Register> target) {
    const std::vector<const Node*> spine = leftSpine(node);
    statement((*spine.front())[0]);
    for (const Node* step : spine)
        step == &node&& target ? evaluate(node[1], *target) : statement((*step)[1]);
}

} // namespace heitml
