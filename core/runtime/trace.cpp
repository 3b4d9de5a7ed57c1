#include "runtime/trace.hpp"

#include "runtime/value_text.hpp"
#include "support/habits.hpp"
#include "support/web/server_variables.hpp"

#include <algorithm>

namespace heitml {
namespace {

std::uint32_t instructionIndex(const Frame& frame) {
    return static_cast<std::uint32_t>(frame.waiting - frame.function->code.data());
}

Position positionOf(const Frame& frame) {
    return frame.function->positions[instructionIndex(frame)];
}

bool isPageCode(const Frame& frame) {
    return frame.function->builtin == nullptr && !frame.function->isLibrary;
}

/// The bottom frame is the page itself, so there always is one.
const Frame& innermostPageCode(const Frame& top) {
    const Frame* frame = &top;
    while (!isPageCode(*frame))
        frame = frame->caller;
    return *frame;
}

std::string describeStep(const Frame& frame) {
    if (frame.environment != nullptr)
        return concat("in the content of ", quote(frame.environment->function->name), ", run from here");
    if (frame.function->name.empty())
        return "run from here";
    return concat("in ", quote(frame.function->name), ", called from here");
}

void addVariables(Error& error, const Frame& frame) {
    constexpr std::size_t mostVariables = 200;
    constexpr std::size_t longestValue = 2000;
    if (frame.registers[thisRegister].isObject())
        error.variables.push_back({"this", describeValue(frame.registers[thisRegister], longestValue)});
    const Value* value = frame.registers;
    for (const std::string_view name : frame.function->variables)
        if (!(++value)->isUndefined() && !name.starts_with('<') && error.variables.size() < mostVariables)
            error.variables.push_back({std::string(name), describeValue(*value, longestValue)});
}

bool isPageVariable(const Function& reader, std::string_view name) {
    return !reader.isLibrary && !reader.name.empty() &&
           std::ranges::any_of(reader.program->main().variables,
                               [&](std::string_view variable) { return sameName(variable, name); });
}

} // namespace

Location locate(const Frame& top) {
    const Frame& frame = innermostPageCode(top);
    return frame.function->program->locate(positionOf(frame));
}

void addTrace(Error& error, const Frame& top, bool withVariables) {
    constexpr std::size_t shownSteps = 12;
    const Frame& failing = innermostPageCode(top);
    if (error.location.file.empty())
        failing.function->program->place(error, positionOf(failing));
    else if (top.waiting->opcode == Opcode::CallUnit)
        error.notes.push_back({"run from here", locate(top)});
    if (withVariables)
        addVariables(error, failing);

    std::size_t steps = 0;
    for (const Frame* frame = &failing; frame->caller != nullptr; frame = frame->caller) {
        if (!isPageCode(*frame->caller))
            continue;
        // The outermost call says most about where a runaway recursion began.
        const bool isOutermost = frame->caller->caller == nullptr;
        if (++steps > shownSteps + 1 && isOutermost)
            error.notes.push_back({concat(steps - shownSteps - 1, " more calls are left out"), {}});
        if (steps <= shownSteps || isOutermost)
            error.notes.push_back({describeStep(*frame), locate(*frame->caller)});
    }
}

Failure undeclaredVariable(const Frame& top, const Value* variable) {
    const Function& function = *top.function;
    const auto number = static_cast<std::size_t>(variable - top.registers);
    if (number == thisRegister || number > function.variables.size())
        return Failure("a value is missing here");
    const std::string_view name = function.variables[number - 1];
    NearestName nearest(name);
    for (std::size_t slot = 0; slot < function.variables.size(); ++slot)
        if (!top.registers[slot + 1].isUndefined())
            nearest.consider(function.variables[slot]);
    for (const std::string_view serverVariable : serverVariableNames)
        nearest.consider(serverVariable);
    const std::string hint =
        isPageVariable(function, name)
            ? concat(quote(function.name), " cannot see the page's variables: pass it as a ",
                     "parameter, or keep it in gl.", name, "; for a hook, set parent.", name, " and read this.", name)
            : habitHint(Habit::Word, name);
    Failure failure(concat("the variable ", quote(name), " is not declared"),
                    hint.empty() ? nearest.suggestion() : hint);
    const auto use = std::find_if(function.uses.rbegin(), function.uses.rend(), [&](const VariableUse& candidate) {
        return candidate.variable == number && candidate.instruction <= instructionIndex(top);
    });
    if (use != function.uses.rend() && isPageCode(top))
        function.program->place(failure.error, use->position);
    return failure;
}

} // namespace heitml
