// Statements other than loops.
#include "compiler/generator.hpp"

namespace heitml {

void Generator::statement(const Node& node) {
    const Emitter::Temporaries temporaries(code_);
    position_ = node.position;
    switch (node.kind) {
    case NodeKind::Block:
        return block(node);
    case NodeKind::Text:
        code_.add(node.position, Opcode::Text).text = program_.tree.arena.make<StaticText>(node.text);
        return;
    case NodeKind::Print:
        return print(node);
    case NodeKind::PrintQuoted: {
        Format format;
        format.isQuoted = true;
        return printIn(node, format);
    }
    case NodeKind::RunSource:
    case NodeKind::RunInclude:
        return runUnit(node);
    case NodeKind::CallWithContent:
        return call(node[0], code_.allocate(), false, &node);
    case NodeKind::DefBody:
        if (!definition_.isEnvironment)
            fail("<defbody> can stand only in a defenv");
        code_.add(node.position, Opcode::RunContent);
        return;
    case NodeKind::If:
        return ifStatement(node);
    case NodeKind::While:
    case NodeKind::For:
    case NodeKind::ForIn:
        return loopStatement(node);
    case NodeKind::Break:
    case NodeKind::Continue:
        return breakOrContinue(node);
    case NodeKind::Return:
        return returnStatement(node.optional(0), node.position);
    case NodeKind::Try:
        return tryStatement(node);
    case NodeKind::Query:
        return query(node);
    case NodeKind::Startup:
        return callDefinition(*node.definition, node.position);
    case NodeKind::LibraryHook:
        if (const Scope::Symbol* const hook = program_.tree.findTopLevel(node.text, true))
            callDefinition(**hook, node.position);
        return;
    case NodeKind::Assign:
        assignment(node);
        return;
    case NodeKind::Comma:
        return sequence(node, std::nullopt);
    default:
        return node.isCall() ? call(node, code_.allocate(), false) : evaluate(node, code_.allocate());
    }
}

void Generator::block(const Node& node) {
    // A method's temporaries go when it returns, and a loop's when the next round reuses them. The page's would stay.
    const bool isPageLevel = &definition_ == &program_.tree.main && region_ == nullptr;
    for (const Node* child : node.children()) {
        statement(*child);
        if (isPageLevel)
            code_.clearTemporaries(child->position);
    }
}

void Generator::print(const Node& node) {
    const bool isClassic = program_.options.isClassic && !definition_.isLibrary;
    const Node* const format = node.optional(1);
    if (format == nullptr && isClassic)
        return printIn(node, {});
    if (format == nullptr) {
        code_.add(node.position, Opcode::Print, operand(node[0]));
    } else if (format->kind == NodeKind::String) {
        std::optional<Format> parsed;
        try {
            parsed = Format::parse(format->text);
        } catch (Failure& failure) {
            return failLater(std::move(failure), format->position);
        }
        printIn(node, *parsed);
    } else {
        const Register value = operand(node[0], format->mayAssign);
        code_.add(node.position, Opcode::PrintComputed, value, operand(*format)).flag = isClassic;
    }
}

void Generator::printIn(const Node& node, Format format) {
    format.isClassic = program_.options.isClassic && !definition_.isLibrary;
    code_.add(node.position, Opcode::PrintFormatted, operand(node[0])).format =
        program_.tree.arena.make<Format>(format);
}

void Generator::runUnit(const Node& node) {
    program_.mayUseSession = true; // Nothing is known of that code yet.
    const Register text = operand(node[0]);
    code_.add(node.position, Opcode::CallUnit, code_.allocate(), text, node.kind == NodeKind::RunInclude ? 1 : 0);
    code_.add(node.position, Opcode::LeaveBlock);
}

void Generator::ifStatement(const Node& node) {
    Label end;
    std::size_t index = 0;
    for (; index + 1 < node.childCount; index += 2) {
        Label otherwise;
        jumpIf(node[index], false, otherwise);
        statement(node[index + 1]);
        if (index + 2 < node.childCount)
            code_.addJump(node.position, Opcode::Jump, end);
        code_.place(otherwise);
    }
    if (index < node.childCount)
        statement(node[index]);
    code_.place(end);
}

void Generator::tryStatement(const Node& node) {
    Label handler;
    Label end;
    const Register error = node.optional(1) != nullptr ? registerOf(node[1]) : code_.allocate();
    const bool isTrial = definition_.isLibrary && node.optional(1) != nullptr && node[1].text == "_undone";
    code_.addJump(node.position, Opcode::BeginTry, handler, isTrial, error);
    {
        const Region attempt(*this, Region::Kind::Block);
        statement(node[0]);
    }
    code_.add(node.position, Opcode::LeaveBlock);
    code_.addJump(node.position, Opcode::Jump, end);
    code_.place(handler);
    statement(node[2]);
    code_.place(end);
}

} // namespace heitml
