// The parts of calling that are too rare, or too long, for the dispatch loop.
#include "runtime/machine_calls.hpp"

#include "runtime/machine.hpp"
#include "runtime/members.hpp"
#include "runtime/object.hpp"
#include "runtime/operators.hpp"
#include "support/habits.hpp"

#include <algorithm>
#include <bitset>

namespace heitml {
namespace {

std::size_t findParameter(const Function& function, std::string_view keyword) {
    const auto found = std::find_if(function.parameters.begin(), function.parameters.end(),
                                    [&](const Parameter& parameter) { return sameName(parameter.name, keyword); });
    return static_cast<std::size_t>(found - function.parameters.begin());
}

[[noreturn]] void failExtra(const CallSite& site, const Function& function, const Argument& argument) {
    const std::size_t count = function.parameters.size();
    if (argument.keyword == nullptr)
        fail(concat(quote(site.name), " takes ", count == 0 ? "no" : concat("at most ", count),
                    count == 1 ? " argument" : " arguments"));
    NearestName nearest(argument.keyword->view());
    for (const Parameter& parameter : function.parameters)
        nearest.consider(parameter.name);
    const bool asksForRows = sameName(argument.keyword->view(), "where") && findParameter(function, "relation") < count;
    fail(concat(quote(site.name), " has no parameter ", quote(argument.keyword->view())),
         asksForRows ? R"(to limit the rows, write <dbconstrain "column" value> inside it)" : nearest.suggestion());
}

void checkContent(const CallSite& site, const Function& function) {
    if (site.hasContent && !function.isEnvironment)
        fail(concat(quote(site.name), " is defined with def, so it takes no content"));
    if (!site.hasContent && function.isEnvironment && !function.isConstructor)
        fail(concat(quote(site.name), " is an environment, so it needs content"),
             "call it as a tag, or with <callenv> if it is a method");
}

const Argument* findOnlyOutput(const CallSite& site) {
    const auto isOutput = [](const Argument& argument) { return argument.mode == Parameter::Mode::Output; };
    if (std::ranges::count_if(site.arguments, isOutput) != 1)
        return nullptr;
    const Argument& output = *std::ranges::find_if(site.arguments, isOutput);
    return output.placeKind == Argument::Place::Variable ? &output : nullptr;
}

inline void assignPlace(const Argument& argument, const Frame& caller, const Value& value) {
    Value* const registers = caller.registers;
    if (argument.placeKind == Argument::Place::Variable)
        registers[argument.place] = value;
    else if (argument.placeKind == Argument::Place::Member)
        setEntry(*caller.function, registers[argument.place], registers[argument.place + 1], value);
}

/// The call that made this frame. A recursive call may have bound the same site to another method since.
const CallSite& siteOf(const Frame& callee) {
    CallSite& site = *callee.caller->waiting->call;
    if (site.boundTo != callee.function) [[unlikely]] {
        site.receiverClass = nullptr;
        bind(site, *callee.function);
    }
    return site;
}

} // namespace

void bind(CallSite& site, const Function& function) {
    checkContent(site, function);
    site.unbind();
    site.hasExtras = false;
    std::bitset<256> isGiven;
    std::size_t position = 0;
    for (Argument& argument : site.arguments) {
        const std::size_t index =
            argument.keyword != nullptr ? findParameter(function, argument.keyword->view()) : position++;
        if (index >= function.parameters.size()) {
            if (!function.takesExtras && !site.dropsExtras)
                failExtra(site, function, argument);
            site.hasExtras = true;
            argument.target = noRegister;
            argument.mode = Parameter::Mode::Input;
            continue;
        }
        const Parameter& parameter = function.parameters[index];
        if (isGiven[index])
            fail(concat("the parameter ", quote(parameter.name), " of ", quote(site.name), " is given twice"),
                 "a value without a keyword fills the parameters in order; to switch an option on, write NAME=true");
        if (parameter.mode == Parameter::Mode::Output && argument.placeKind == Argument::Place::None)
            fail(concat("the output parameter ", quote(parameter.name), " of ", quote(site.name),
                        " needs a variable or a field"));
        isGiven[index] = true;
        argument.target = parameter.target;
        argument.mode = parameter.mode;
    }
    for (std::size_t index = 0; index < function.parameters.size(); ++index)
        if (!isGiven[index] && !function.parameters[index].isOptional)
            fail(concat(quote(site.name), " needs the parameter ", quote(function.parameters[index].name)));
    site.boundTo = &function;
    site.code = function.code.data();
    site.codeSize = static_cast<std::int64_t>(function.code.size_bytes());
    site.registerCount = inWholeGroups(function.registerCount);
    site.onlyOutput = findOnlyOutput(site);
    if (!site.arguments.empty()) {
        site.firstSource = site.arguments.front().source;
        site.firstTarget = site.arguments.front().target;
    }
    if (!site.hasExtras && site.registerCount <= Stack::registersInSmallFrame)
        site.quickSteps = site.codeSize;
}

void Machine::prepare(CallSite& site) {
    Function* const function = site.callee.function;
    if (function == nullptr)
        fail(concat("the class ", quote(site.name), " is abstract: it has no constructor"));
    if (function->builtin == nullptr && function->code.empty())
        function->program->generate(*function);
    heap.budget.spend(site.arguments.size() * (function->parameters.size() + 1));
    try {
        bind(site, *function);
    } catch (Failure& failure) {
        // Arguments need no commas, so `f(a and b)` has three.
        const std::span<const std::string_view> variables = frame_->function->variables;
        for (const Argument& argument : site.arguments)
            if (argument.placeKind == Argument::Place::Variable && argument.place <= variables.size() &&
                argument.place > 0)
                if (std::string hint = habitHint(Habit::Word, variables[argument.place - 1]); !hint.empty())
                    failure.error.suggestion = std::move(hint);
        throw;
    }
}

void Machine::findMethod(CallSite& site, const Value& receiver, std::string_view name) {
    if (!declared(receiver).isObject())
        fail(concat("Type error in expression: the method ", quote(name), " needs an object, not ", mention(receiver)),
             habitHint(Habit::Member, name));
    const Class* const receiverClass = receiver.asObject().objectClass();
    const Method method = receiverClass == nullptr ? Method()
                          : site.dropsExtras       ? receiverClass->findMethodForLibrary(name)
                                                   : receiverClass->findMethod(name);
    if (!method.exists()) {
        NearestName nearest(name);
        if (receiverClass != nullptr)
            receiverClass->suggestMethods(nearest);
        fail(concat("the class ", quote(receiver.asObject().className()), " has no method ", quote(name)),
             nearest.suggestion().empty() ? habitHint(Habit::Member, name) : nearest.suggestion());
    }
    heap.budget.spend(name.size() + 8);
    if (site.boundTo != method.function)
        site.unbind();
    site.callee = method;
    site.receiverClass = receiverClass;
}

void Machine::findComputedMethod(CallSite& site, const Value& receiver, const Value& name) {
    if (!declared(name).isString())
        fail(concat("Type error in expression: a method's name must be a string, not ", mention(name)));
    findMethod(site, receiver, name.asString().view());
    // The string may be gone by the time a message needs the name.
    site.name = site.callee.constructs != nullptr ? site.callee.constructs->name : site.callee.function->name;
}

void Machine::failUndefinedArgument(const Argument& argument, const Value* registers) {
    // The callee's frame is never entered, so nothing else releases what was passed so far.
    const Frame& callee = *frame_->next;
    std::destroy(callee.registers, reinterpret_cast<Value*>(callee.next));
    if (argument.placeKind == Argument::Place::Member)
        getEntry(*frame_->function, heap, registers[argument.place], registers[argument.place + 1]);
    failUndeclared(registers[argument.place]);
}

void Machine::passWithExtras(const CallSite& site, Value* from, Value* to) {
    heap.budget.spend(site.arguments.size());
    Value extras = makeObject(heap);
    for (const Argument& argument : site.arguments) {
        Value value = argument.transfer == Argument::Transfer::Move   ? std::move(from[argument.source])
                      : argument.transfer == Argument::Transfer::Copy ? Value(from[argument.source])
                                                                      : Value(*argument.constant);
        if (value.isUndefined() && argument.mode == Parameter::Mode::Input)
            failUndefinedArgument(argument, from);
        if (argument.target == noRegister)
            extras.asObject().append(argument.keyword, std::move(value));
        else
            to[argument.target] = std::move(value);
    }
    if (site.boundTo->extras != noRegister)
        to[site.boundTo->extras] = std::move(extras);
}

void Machine::storeExtras(Object& target, Value& extras) {
    const Value taken = std::move(extras);
    if (taken.isObject())
        target.merge(taken.asObject());
}

void Machine::copyOutputs(const Frame& callee) {
    for (const Argument& argument : siteOf(callee).arguments)
        if (argument.mode == Parameter::Mode::Output && !callee.registers[argument.target].isUndefined())
            assignPlace(argument, *callee.caller, callee.registers[argument.target]);
}

bool Machine::isIdentityGiven() const {
    const std::span<Argument> arguments = siteOf(*frame_).arguments;
    return std::any_of(arguments.begin(), arguments.end(),
                       [](const Argument& argument) { return argument.mode == Parameter::Mode::Identity; });
}

void Machine::bindIdentity(Value& parameter) {
    Value& self = frame_->registers[thisRegister];
    const Value given = parameter.isString() ? parameter : Value(std::move(parameter));
    if (frame_->caller->waiting->opcode == Opcode::CallOnThis)
        return; // A superclass's constructor works on the object that it was given.
    const Value known = given.isString() ? findIndex(heap, global(Global::Page), given) : given;
    if (known.isObject()) {
        // The call's own class brings its overrides, but must not turn a subclass's object into its superclass's.
        const Class& made = *self.asObject().objectClass();
        const Class* const present = known.asObject().objectClass();
        if (present == nullptr ||
            (!present->isPage && (sameName(present->name, made.name) || !present->isA(made.name))))
            known.asObject().setClass(&made);
        self = known;
    } else if (!known.isAbsent()) {
        fail(concat("the id parameter of ", quote(frame_->function->name), " must lead to an object or null, not ",
                    mention(known)));
    } else if (given.isString()) {
        setIndex(global(Global::Page), given, self);
    } else {
        for (const Argument& argument : siteOf(*frame_).arguments)
            if (argument.mode == Parameter::Mode::Identity)
                assignPlace(argument, *frame_->caller, self);
    }
}

Function& Machine::openUnit(const Value& text, bool isInclude) {
    if (!declared(text).isString())
        fail(concat("<?>: the heitml format needs a string, not ", mention(text)));
    const Function& running = *frame_->function;
    const Position position = running.positions[static_cast<std::size_t>(frame_->waiting - running.code.data())];
    std::shared_ptr<Program> unit = isInclude ? host.compileInclude(text.asString().view(), *running.program, position)
                                              : host.compileSource(text.asString().view(), *running.program);
    blocks_.push_back({.kind = Block::Kind::Unit, .frame = frame_, .output = output_, .unit = std::move(unit)});
    return blocks_.back().unit->main();
}

Value Machine::thisOf(const Frame* frame) {
    return frame != nullptr && frame->registers[thisRegister].isObject() ? frame->registers[thisRegister]
                                                                         : global(Global::Page);
}

Value Machine::parent() {
    heap.budget.spend(frame_->depth);
    for (const Frame* frame = frame_; frame != nullptr; frame = frame->caller)
        if (frame->environment != nullptr && frame->environment->function->isConstructor)
            return thisOf(frame->environment);
    return global(Global::Page);
}

void Machine::failDepth(const Frame& caller) {
    if (caller.depth >= Stack::deepestCall)
        failLimit("calls are nested deeper than the limit of 10000");
    failLimit("the nested calls and their variables pass the limit of 32 MB of stack");
}

void Machine::failNoResult(const CallSite& site) {
    fail(concat(quote(site.name), " returned no value, but its result is used"));
}

} // namespace heitml
