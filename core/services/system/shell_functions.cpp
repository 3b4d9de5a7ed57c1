// <shell>: runs its content with /bin/sh, in the page's folder.
#include "services/code_collector.hpp"
#include "services/services.hpp"
#include "services/system/child_process.hpp"
#include "services/system/groups.hpp"
#include "services/system/shell_tracker.hpp"
#include "support/system/files.hpp"

#include <array>

namespace heitml {
namespace {

class ShellCollector final : public CodeCollector {
public:
    ShellCollector(Services& services, bool mayFail, Value input)
        : CodeCollector(services.heap), services_(services), mayFail_(mayFail), input_(std::move(input)) {}

    Value finish() override {
        if (sink.view().find('\0') != std::string_view::npos)
            fail("<shell>: the command contains a NUL byte");
        // The values arrive as arguments, and move to variables, which `set` and functions leave alone.
        ChildCommand command{{"/bin/sh", "-c", "", "sh"},
                             std::string(directoryOf(services_.request.page)),
                             input_.isString() ? input_.asString().view() : ""};
        std::string script;
        for (std::size_t number = 1; const auto& [offset, word] : words_) {
            memory_.add(word.asString().size());
            command.words.emplace_back(word.asString().view());
            script += concat(variable(number), "=${", number, "} ");
            ++number;
        }
        command.words[2] = concat(script, script.empty() ? "" : "; set --; ", sink.view());

        Sink output(heap.budget, Language::Plain);
        const ChildOutcome outcome = runChild(command, &output, heap.budget);
        if (outcome.status != 0 && !mayFail_)
            fail(concat("<shell>: the command failed with ", outcome.describe()),
                 "add status=VARIABLE to handle that in the page");
        if (!outcome.complaint().empty())
            services_.warn(concat("<shell>: ", outcome.complaint()));
        Value result = makeObject(heap);
        result.asObject().set("output", makeString(heap, output.view()));
        result.asObject().set("status", Value::integer(outcome.status));
        return result;
    }

private:
    static std::string variable(std::size_t number) { return concat("heitml_", number); }

    void printData(const Value& value) override {
        if (value.isObject())
            services_.warn(R"(<shell>: an object is passed as its description; for a word each, use the format " %")");
        const Value word = value.isString() ? value : formatted(value, {});
        const std::string_view text = word.asString().view();
        if (text.find('\0') != std::string_view::npos)
            fail("<shell>: a value with a NUL byte cannot be passed to a command");
        for (const char character : takeUnread())
            tracker_.advance(character);
        const std::string reference = tracker_.reference(variable(words_.size() + 1), text);
        memory_.add(2 * sizeof(words_[0]));
        words_.emplace_back(sink.size(), word);
        sink.append(reference);
    }

    void printName(const String& name) override { printData(Value::share(name)); }

    void restartAt(std::size_t size) override {
        tracker_ = {};
        while (!words_.empty() && words_.back().first >= size)
            words_.pop_back();
    }

    Services& services_;
    bool mayFail_;
    Value input_;
    ShellTracker tracker_;
    /// Each printed value, and the offset of the reference to it.
    std::vector<std::pair<std::size_t, Value>> words_;
    Reservation memory_{heap.budget};
};

Value shell(Call& call) {
    servicesOf(call).refuseIfSecure("<shell>");
    call.machine.beginCollecting(std::make_unique<ShellCollector>(
        servicesOf(call), call.boolean(0), call.has(1) ? Value::share(call.string(1)) : Value()));
    return {};
}

constexpr auto shellTable = std::to_array<Builtin>({{"<shell>", "mayfail, input?", shell}});

} // namespace

BuiltinTable shellFunctions() {
    return shellTable;
}

} // namespace heitml
