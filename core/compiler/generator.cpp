// How a function starts and ends.
#include "compiler/generator.hpp"
#include "support/ascii.hpp"
#include "support/web/server_variables.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace heitml {
namespace {

using Mode = FormalParameter::Mode;

std::size_t fixedRegistersOf(const Function& function) {
    return 1 + function.variables.size() + (function.extras != noRegister ? 1 : 0);
}

} // namespace

Generator::Region::Region(Generator& generator, Kind regionKind)
    : kind(regionKind), outer(std::exchange(generator.region_, this)), generator_(generator) {}

Generator::Generator(CompiledProgram& program, const Definition& definition, Function& function)
    : program_(program), definition_(definition),
      rules_(definition.isLibrary ? program.options.rules.inLibrary() : program.options.rules), function_(function),
      code_(program.tree.arena, fixedRegistersOf(function)), position_(definition.position) {}

void Generator::run() {
    try {
        code_.allocate(fixedRegistersOf(function_));
        presetVariables();
        receiveParameters();
        statement(*definition_.body);
        returnStatement(nullptr, definition_.position);
        code_.finish(function_);
    } catch (Failure& failure) {
        if (!failure.isLocated())
            program_.place(failure.error, position_);
        throw;
    }
}

/// Newer server variables are ordinary ones that a method starts with, so that a page's own of that name keep working.
void Generator::presetVariables() {
    for (std::size_t slot = 0; slot < function_.variables.size(); ++slot) {
        const std::string_view name = function_.variables[slot];
        const auto isParameter = [&](const FormalParameter& formal) { return equalsIgnoringCase(formal.name, name); };
        if (!isPresetVariable(name) || std::ranges::any_of(definition_.parameters, isParameter))
            continue;
        const Emitter::Temporaries temporaries(code_);
        const Register argument = code_.allocate();
        code_.add(definition_.position, Opcode::LoadConstant, argument).constant = &program_.constant(name);
        callBuiltin("<preset>", definition_.position, static_cast<Register>(slot + 1), std::array{argument});
    }
}

void Generator::applyDefault(const FormalParameter& formal) {
    if (formal.fallback == nullptr)
        return;
    Label given;
    if (formal.mode == Mode::Identity)
        code_.addJump(formal.variable->position, Opcode::JumpIfIdGiven, given, true);
    else
        code_.addJump(formal.variable->position, Opcode::JumpIfUndefined, given, false, registerOf(*formal.variable));
    evaluate(*formal.fallback, registerOf(*formal.variable));
    code_.place(given);
}

void Generator::receiveParameters() {
    const Emitter::Temporaries temporaries(code_);
    // The id comes first wherever it stands, since it decides what `this` is.
    for (const FormalParameter& formal : definition_.parameters) {
        if (formal.mode == Mode::Identity) {
            applyDefault(formal);
            code_.add(formal.variable->position, Opcode::BindIdentity, registerOf(*formal.variable));
        }
    }
    std::optional<Register> target;
    std::vector<Register> stored;
    for (const FormalParameter& formal : definition_.parameters) {
        const Position position = formal.variable->position;
        if (formal.mode == Mode::Target) {
            if (formal.variable->kind == NodeKind::Variable)
                code_.add(position, Opcode::NewObject, registerOf(*formal.variable));
            target = operand(*formal.variable, true); // A later default may assign to the variable.
        } else if (formal.mode != Mode::Identity) {
            applyDefault(formal);
        }
        if (target && formal.mode == Mode::Input) {
            stored.push_back(registerOf(*formal.variable));
            code_.add(position, Opcode::SetField, *target, stored.back()).field = &program_.makeFieldSite(formal.name);
        }
    }
    // Until here they were variables too, so that later defaults could use them.
    for (const Register variable : stored)
        code_.add(definition_.position, Opcode::Clear, variable, 1);
    if (target && function_.extras != noRegister)
        code_.add(definition_.position, Opcode::StoreExtras, *target, function_.extras);
}

void Generator::leaveRegionsUpTo(const Region* kept, Position position, bool returnsValue) {
    std::size_t count = 0;
    for (const Region* region = region_; region != kept; region = region->outer, ++count)
        if (region->kind != Region::Kind::Loop)
            code_.add(position, region->kind == Region::Kind::Block ? Opcode::LeaveBlock : Opcode::LeaveContent).flag =
                returnsValue;
    program_.tree.arena.account(count * sizeof(Instruction));
}

void Generator::returnStatement(const Node* value, Position position) {
    const Emitter::Temporaries temporaries(code_);
    std::optional<Register> result;
    // Leaving a `try` comes after the value, whose errors are the block's.
    if (value != nullptr)
        result = operand(*value, region_ != nullptr);
    else if (function_.isConstructor)
        result = thisRegister;
    leaveRegionsUpTo(nullptr, position, value != nullptr);
    if (&definition_ == &program_.tree.main && program_.parent() == nullptr)
        code_.add(position, Opcode::Halt);
    else
        code_.add(position, result ? Opcode::Return : Opcode::ReturnNothing, result.value_or(0)).flag =
            function_.hasOutputs;
}

/// Old pages may hold calls that never run, so a wrong one is an error only when it does, and for `check`.
void Generator::failLater(Failure failure, Position position) {
    const Emitter::Temporaries temporaries(code_);
    const Register first = code_.allocate(2);
    const auto second = static_cast<Register>(first + 1);
    code_.add(position, Opcode::LoadConstant, first).constant = &program_.constant(failure.error.message);
    code_.add(position, Opcode::LoadConstant, second).constant = &program_.constant(failure.error.suggestion);
    code_.add(position, Opcode::Fail, first, second);
    program_.report(std::move(failure), position);
}

} // namespace heitml
