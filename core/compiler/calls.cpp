// Calls: what a name means, and how the arguments get to it.
#include "compiler/generator.hpp"
#include "runtime/machine_calls.hpp"
#include "support/habits.hpp"

#include <algorithm>

namespace heitml {
namespace {

Opcode opcodeFor(const Method& method) {
    return method.constructs != nullptr ? Opcode::CallConstructor : Opcode::Call;
}

bool takesPlaces(const Function* function) {
    return function == nullptr ||
           std::any_of(function->parameters.begin(), function->parameters.end(),
                       [](const Parameter& parameter) { return parameter.mode != Parameter::Mode::Input; });
}

} // namespace

/// A member of the class, a class nested in an enclosing one, or a top-level definition. The library sees only its own.
const Definition* Generator::findDefinition(std::string_view name, bool& isMember) const {
    for (const Scope* scope = definition_.innerScope(); scope != nullptr; scope = scope->outer) {
        const Definition* const member = program_.classOf(*scope).findMember(name);
        isMember = scope == definition_.innerScope();
        if (member != nullptr && (isMember || member->members != nullptr) &&
            (member->isLibrary || !definition_.isLibrary))
            return member;
    }
    isMember = false;
    const Scope::Symbol* const symbol = program_.tree.findTopLevel(name, definition_.isLibrary);
    return symbol != nullptr ? *symbol : nullptr;
}

Generator::Callee Generator::findCallee(const Node& node, const Scope* overrides) {
    if (node.kind == NodeKind::SuperCall)
        return findSuperCallee(node);
    if (node.kind != NodeKind::Call) {
        const auto later = node.children().subspan(1);
        const bool mustCopy =
            std::any_of(later.begin(), later.end(), [](const Node* child) { return child->mayAssign; });
        if (node.kind == NodeKind::MethodCall)
            return {Opcode::CallMethod, {}, operand(node[0], mustCopy)};
        return {Opcode::CallComputed, {}, operand(node[0], mustCopy), operand(node[1], mustCopy)};
    }
    bool isMember = false;
    if (const Definition* const definition = findDefinition(node.text, isMember)) {
        if (overrides != nullptr && definition->members != nullptr)
            return {Opcode::CallConstructor, program_.classOf(*overrides).constructor()};
        if (isMember)
            return {Opcode::CallMethod, {}, thisRegister};
        const Method method = program_.methodOf(*definition);
        return {opcodeFor(method), method};
    }
    if (const Builtin* const builtin = program_.options.builtins->find(node.text, definition_.isLibrary))
        return {Opcode::CallNative, {&program_.functionOf(*builtin)}};
    // A class may call a method that only its subclasses define. Those of the library may not have been read yet.
    const auto isSuchMethod = [&](const Definition* other) {
        return other->owner != nullptr && sameName(other->name, node.text) &&
               other->owner->inheritsFrom(definition_.innerScope());
    };
    if (definition_.innerScope() != nullptr &&
        ((definition_.isLibrary && !program_.options.isChecking) ||
         std::any_of(program_.tree.definitions.begin(), program_.tree.definitions.end(), isSuchMethod)))
        return {Opcode::CallMethod, {}, thisRegister};
    const std::string hint = habitHint(Habit::Function, node.text);
    if (isIntrinsic(node.text))
        failLater(Failure(concat(quote(node.text), sameName(node.text, "default")
                                                       ? " takes two parameters, 'x' and 'fallback'"
                                                       : " takes one parameter, 'x'")),
                  node.position);
    else
        failLater(Failure(concat("there is no function ", quote(node.text)),
                          hint.empty() ? program_.suggestFunction(node.text) : hint),
                  node.position);
    return {};
}

Generator::Callee Generator::findSuperCallee(const Node& node) {
    const ScriptClass& own = program_.classOf(*definition_.innerScope());
    if (const Scope* const superclass = own.findSuperclass(node.text))
        return {Opcode::CallOnThis, program_.classOf(*superclass).constructor()};
    if (const Definition* const inherited = own.findInherited(node.text)) {
        const Method method = program_.methodOf(*inherited);
        return {method.constructs != nullptr ? Opcode::CallConstructor : Opcode::CallOnThis, method};
    }
    NearestName nearest(node.text);
    own.suggestMethods(nearest);
    failLater(Failure(concat("the class ", quote(own.name), " inherits no method or constructor ", quote(node.text)),
                      nearest.suggestion()),
              node.position);
    return {};
}

void Generator::call(const Node& node, Register target, bool needsResult, const Node* withContent) {
    const Emitter::Temporaries temporaries(code_);
    if (const IntrinsicCall intrinsic = findIntrinsic(node); intrinsic.which != Intrinsic::None)
        return evaluateIntrinsic(node, intrinsic, target);
    const Callee callee = findCallee(node, withContent != nullptr ? withContent->overrides : nullptr);
    if (callee.opcode == Opcode::Fail)
        return;
    const bool isDynamic = callee.opcode == Opcode::CallMethod || callee.opcode == Opcode::CallComputed;
    CallSite& site = program_.makeCallSite(node.text, isDynamic);
    site.callee = callee.method;
    site.dropsExtras = isDynamic && definition_.isLibrary;
    site.hasContent = withContent != nullptr;
    const std::size_t leading = node.kind == NodeKind::MethodCall ? 1 : node.kind == NodeKind::ComputedCall ? 2 : 0;
    passArguments(site, node.children().subspan(leading), callee.method.function, target);
    if (program_.options.isChecking && callee.method.function != nullptr) {
        try {
            bind(site, *callee.method.function);
        } catch (Failure& failure) {
            program_.report(std::move(failure), node.position);
        }
        site.unbind();
    }
    Instruction& instruction = code_.add(node.position, callee.opcode, target, callee.receiver, callee.name);
    instruction.call = &site;
    instruction.flag = needsResult;
    if (withContent == nullptr)
        return;
    Region content(*this, Region::Kind::Content);
    code_.addJump(node.position, Opcode::Jump, content.end);
    statement((*withContent)[1]);
    code_.add(node.position, Opcode::EndContent);
    code_.place(content.end);
}

/// The first argument may be worked out in `spare`.
void Generator::passArguments(CallSite& site, std::span<Node* const> arguments, const Function* known, Register spare) {
    site.arguments = program_.tree.arena.makeArray<Argument>(arguments.size());
    const auto lastAssigning =
        std::find_if(arguments.rbegin(), arguments.rend(), [](const Node* node) { return node->mayAssign; });
    const auto assigningEnd = static_cast<std::size_t>(arguments.rend() - lastAssigning);
    const bool mayBeOutput = takesPlaces(known);
    for (std::size_t index = 0; index < arguments.size(); ++index) {
        const Node& node = *arguments[index];
        if (node.kind == NodeKind::Keyword)
            site.arguments[index].keyword = &program_.constant(node.text).asString();
        passArgument(site.arguments[index], node.kind == NodeKind::Keyword ? node[0] : node, mayBeOutput,
                     index + 1 < assigningEnd, index == 0 ? spare : thisRegister);
    }
}

/// What may be an output need not exist yet, so it is read softly; the machine fails if it was an input after all.
void Generator::passArgument(Argument& argument, const Node& value, bool mayBeOutput, bool mustCopy, Register spare) {
    if (argument.constant = constantOf(value); argument.constant != nullptr) {
        argument.transfer = Argument::Transfer::Constant;
        return;
    }
    if (value.kind == NodeKind::Variable) {
        argument.placeKind = Argument::Place::Variable;
        argument.place = operand(value);
        argument.source = mustCopy ? softOperand(value, true) : argument.place;
    } else if (value.isPlace() && mayBeOutput) {
        argument.placeKind = Argument::Place::Member;
        argument.place = code_.allocate(2);
        argument.source = code_.allocate();
        const auto key = static_cast<Register>(argument.place + 1);
        evaluate(value[0], argument.place);
        if (value.kind == NodeKind::Index) {
            evaluate(value[1], key);
            code_.add(value.position, Opcode::GetIndexSoft, argument.source, argument.place, key);
        } else {
            code_.add(value.position, Opcode::LoadConstant, key).constant = &program_.constant(value.text);
            code_.add(value.position, Opcode::GetFieldSoft, argument.source, argument.place).field =
                &program_.makeFieldSite(value.text);
        }
    } else {
        argument.source = firstOperand(value, spare);
    }
    argument.transfer = code_.isTemporary(argument.source) ? Argument::Transfer::Move : Argument::Transfer::Copy;
}

void Generator::callDefinition(const Definition& definition, Position position) {
    CallSite& site = program_.makeCallSite(definition.name, false);
    site.callee = program_.methodOf(definition);
    code_.add(position, opcodeFor(site.callee), code_.allocate()).call = &site;
}

void Generator::callBuiltin(std::string_view name, Position position, Register target,
                            std::span<const Register> arguments) {
    CallSite& site = program_.makeCallSite(name, false);
    site.callee = {&program_.functionOf(*program_.options.builtins->find(name, true))};
    site.arguments = program_.tree.arena.makeArray<Argument>(arguments.size());
    for (std::size_t index = 0; index < arguments.size(); ++index)
        site.arguments[index] = {Argument::Transfer::Copy, Argument::Place::Variable, arguments[index],
                                 arguments[index]};
    code_.add(position, Opcode::CallNative, target).call = &site;
}

} // namespace heitml
