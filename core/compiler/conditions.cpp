// Whatever is true or false compiles to jumps. That includes the presence functions, and so the other intrinsics.
#include "compiler/generator.hpp"

#include <algorithm>

namespace heitml {
namespace {

Intrinsic intrinsicNamed(std::string_view name) {
    if (name == "??")
        return Intrinsic::Default;
    const auto* const found = std::find_if(intrinsicNames.begin(), intrinsicNames.end(),
                                           [&](std::string_view candidate) { return sameName(candidate, name); });
    return static_cast<Intrinsic>(found - intrinsicNames.begin());
}

Opcode jumpFor(Opcode first, Operator operation) {
    const int relation =
        operation == Operator::Equal ? 0 : static_cast<int>(operation) - static_cast<int>(Operator::NotEqual);
    return static_cast<Opcode>(static_cast<int>(first) + relation);
}

} // namespace

bool isIntrinsic(std::string_view name) {
    return intrinsicNamed(name) != Intrinsic::None;
}

void Generator::jumpIf(const Node& condition, bool outcome, Label& label) {
    jumpIf(condition, outcome, label, condition.endsAtGreater ? TruthUse::ConditionBeforeGreater : TruthUse::Condition);
}

void Generator::jumpIf(const Node& node, bool outcome, Label& label, TruthUse use) {
    const Emitter::Temporaries temporaries(code_);
    if (node.kind == NodeKind::Not)
        return jumpIf(node[0], !outcome, label, TruthUse::Not);
    if (node.kind == NodeKind::And || node.kind == NodeKind::Or)
        return jumpOnLogic(node, outcome, label);
    if (node.kind == NodeKind::Comparison)
        return jumpOnComparison(node, outcome, label);
    if (node.kind == NodeKind::True || node.kind == NodeKind::False) {
        if (outcome == (node.kind == NodeKind::True))
            code_.addJump(node.position, Opcode::Jump, label);
    } else if (const IntrinsicCall intrinsic = findIntrinsic(node); intrinsic.which < Intrinsic::Default) {
        static constexpr std::array tests{Opcode::JumpIfUndefined, Opcode::JumpIfAbsent, Opcode::JumpIfEmpty};
        code_.addJump(node.position, tests[static_cast<std::size_t>(intrinsic.which)], label,
                      outcome != (intrinsic.which == Intrinsic::IsDeclared), softOperand(*intrinsic.arguments[0]));
    } else {
        code_.addJump(node.position, Opcode::JumpIfTrue, label, outcome, operand(node), static_cast<Register>(use));
    }
}

void Generator::jumpOnLogic(const Node& node, bool outcome, Label& label) {
    const bool deciding = node.kind == NodeKind::Or;
    const TruthUse use = deciding ? TruthUse::Or : TruthUse::And;
    Label end;
    for (const Node* step : leftSpine(node)) {
        Label& decided = outcome == deciding ? label : end;
        if ((*step)[0].kind != node.kind)
            jumpIf((*step)[0], deciding, decided, use);
        if (step != &node)
            jumpIf((*step)[1], deciding, decided, use);
    }
    jumpIf(node[1], outcome, label, node.endsAtGreater ? TruthUse::ConditionBeforeGreater : use);
    code_.place(end);
}

void Generator::jumpOnComparison(const Node& node, bool outcome, Label& label) {
    const Node& right = node[1];
    const Register left = operand(node[0], right.mayAssign);
    const bool flag = outcome != (node.operation == Operator::NotEqual);
    if (right.kind == NodeKind::Null && node.operation <= Operator::NotEqual)
        code_.addJump(node.position, Opcode::JumpIfNull, label, flag, left);
    else if (right.isSmallInteger())
        code_.addJump(node.position, jumpFor(Opcode::JumpIfEqualInteger, node.operation), label, flag, left)
            .operands.number = static_cast<std::int32_t>(right.integer);
    else
        code_.addJump(node.position, jumpFor(Opcode::JumpIfEqual, node.operation), label, flag, left, operand(right));
}

void Generator::evaluateTruth(const Node& node, Register target) {
    Label otherwise;
    Label end;
    jumpIf(node, false, otherwise);
    code_.add(node.position, Opcode::LoadConstant, target).constant = &program_.constant(Value::boolean(true));
    code_.addJump(node.position, Opcode::Jump, end);
    code_.place(otherwise);
    code_.add(node.position, Opcode::LoadConstant, target).constant = &program_.constant(Value::boolean(false));
    code_.place(end);
}

void Generator::evaluateConditional(const Node& node, Register target) {
    Label otherwise;
    Label end;
    jumpIf(node[0], false, otherwise);
    evaluate(node[1], target);
    code_.addJump(node.position, Opcode::Jump, end);
    code_.place(otherwise);
    evaluate(node[2], target);
    code_.place(end);
}

/// None also when the arguments do not fit, which call() then reports.
Generator::IntrinsicCall Generator::findIntrinsic(const Node& call) {
    bool isMember = false;
    IntrinsicCall found{call.kind == NodeKind::Call ? intrinsicNamed(call.text) : Intrinsic::None};
    if (found.which == Intrinsic::None || findDefinition(call.text, isMember) != nullptr)
        return {};
    const std::size_t count = found.which == Intrinsic::Default ? 2 : 1;
    std::size_t position = 0;
    for (const Node* argument : call.children()) {
        const bool isKeyword = argument->kind == NodeKind::Keyword;
        const std::size_t index = !isKeyword                             ? position++
                                  : sameName(argument->text, "x")        ? 0
                                  : sameName(argument->text, "fallback") ? 1
                                                                         : count;
        if (index >= count || found.arguments[index] != nullptr)
            return {};
        found.arguments[index] = isKeyword ? &(*argument)[0] : argument;
    }
    return call.childCount == count ? found : IntrinsicCall();
}

void Generator::evaluateIntrinsic(const Node& node, const IntrinsicCall& intrinsic, Register target) {
    if (intrinsic.which < Intrinsic::Default)
        return evaluateTruth(node, target);
    if (intrinsic.which == Intrinsic::Length) {
        code_.add(node.position, Opcode::Length, target, operand(*intrinsic.arguments[0]));
        return;
    }
    const Register result = code_.isTemporary(target) ? target : code_.allocate();
    Label present;
    evaluateSoftly(*intrinsic.arguments[0], result);
    code_.addJump(node.position, Opcode::JumpIfAbsent, present, false, result);
    evaluate(*intrinsic.arguments[1], result);
    code_.place(present);
    if (result != target)
        code_.add(node.position, Opcode::Move, target, result);
}

} // namespace heitml
