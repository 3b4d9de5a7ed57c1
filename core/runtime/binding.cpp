#include "runtime/binding.hpp"

#include "runtime/string.hpp"
#include "support/failure.hpp"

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
    fail(concat(quote(site.name), " has no parameter ", quote(argument.keyword->view())), nearest.suggestion());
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

} // namespace

void bind(CallSite& site, const Function& function) {
    checkContent(site, function);
    site.boundTo = nullptr;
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
    site.codeSize = static_cast<std::uint32_t>(function.code.size());
    site.registerCount = inWholeGroups(function.registerCount);
    site.onlyOutput = findOnlyOutput(site);
}

} // namespace heitml
