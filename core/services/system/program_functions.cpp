// runprogram(): runs a program that the configuration names. The page adds only words and input, so it works while
// `secure` is on.
#include "runtime/members.hpp"
#include "runtime/operators.hpp"
#include "services/services.hpp"
#include "services/system/child_process.hpp"
#include "services/system/groups.hpp"
#include "support/ascii.hpp"
#include "support/encoding.hpp"
#include "support/names.hpp"
#include "support/system/files.hpp"

#include <algorithm>
#include <array>

namespace heitml {
namespace {

enum ProgramParameter : std::size_t { Name, Arguments, Input, Timeout };

std::vector<std::string> configuredWords(const Call& call) {
    const std::string_view name = call.text(Name);
    NearestName nearest(name);
    const std::vector<std::string>* found = nullptr;
    for (const auto& [known, words] : servicesOf(call).config.programs) {
        found = equalsIgnoringCase(known, name) && !words.empty() ? &words : found;
        nearest.consider(known);
    }
    if (found != nullptr)
        return *found;
    call.fail(concat("the configuration has no option ", quote(concat("program.", name))),
              nearest.suggestion().empty() ? R"(name the program there, as in program.pdf = "/usr/bin/weasyprint - -")"
                                           : nearest.suggestion());
}

void addWord(const Call& call, const Value& argument, std::vector<std::string>& words, Reservation& memory) {
    if (!argument.isString() && !argument.isNumber())
        call.fail(concat("an argument must be a string or a number, not ", mention(argument)));
    const Value word = nameFor(call.heap, argument);
    if (word.asString().view().find('\0') != std::string_view::npos)
        call.fail("an argument cannot hold a NUL byte", "pass bytes as input=");
    memory.add(word.asString().size() + 2 * sizeof(std::string));
    words.emplace_back(word.asString().view());
}

Value runProgram(Call& call) {
    ChildCommand command{configuredWords(call), std::string(directoryOf(servicesOf(call).request.page)),
                         call.has(Input) ? call.text(Input) : ""};
    Reservation memory(call.heap.budget);
    if (call[Arguments].isObject() && call.object(Arguments).hasNamedField())
        call.reject(Arguments, "a list without names");
    if (call[Arguments].isObject())
        for (const Value& argument : call.object(Arguments).values())
            addWord(call, argument, command.words, memory);
    else if (call.has(Arguments))
        addWord(call, call[Arguments], command.words, memory);
    if (call.has(Timeout) && !(call.number(Timeout) > 0))
        call.reject(Timeout, "a number of seconds above 0");
    command.seconds = call.has(Timeout) ? call.number(Timeout) : 0;
    command.mostMemory = call.heap.budget.maxMemory();

    Sink output(call.heap.budget, Language::Plain);
    const ChildOutcome outcome = runChild(command, &output, call.heap.budget);
    // A page that takes only the output would otherwise send an empty file, and leave no trace.
    if (outcome.status != 0)
        servicesOf(call).note(concat("runprogram: ", quote(call.text(Name)), " ended with ", outcome.describe()));
    Value result = makeObject(call.heap);
    result.asObject().set("status", Value::integer(outcome.status));
    result.asObject().set("output", makeString(call.heap, output.view()));
    result.asObject().set("errors", makeString(call.heap, decodeText(outcome.errors)));
    return result;
}

constexpr auto programTable =
    std::to_array<Builtin>({{"runprogram", "name, arguments?, input?, timeout?", runProgram}});

} // namespace

BuiltinTable programFunctions() {
    return programTable;
}

} // namespace heitml
