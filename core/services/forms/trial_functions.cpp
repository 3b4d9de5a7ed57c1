// A trial is a `try` of the library's with `catch _undone`. Errors pass through it; _undotrial() ends it, and undoes
// it: output, slots, flash messages and the database as for any `try`, and also variables, objects, the session, the
// language and the response's headers. What has left the process, such as mail or a file, stays.
#include "services/formats/request_language.hpp"
#include "services/forms/groups.hpp"
#include "services/web/visitor_session.hpp"

#include <algorithm>
#include <array>
#include <unordered_set>

namespace heitml {
namespace {

/// What the page's code can reach and change, as it was at one moment.
class Snapshot {
public:
    /// The objects in `spared` are left as they will be, with all that only they lead to.
    Snapshot(Services& services, const Object& spared)
        : services_(services), memory_(services.heap.budget), session_(services.part<VisitorSession>().mark()),
          headers_(services.response.headers), status_(services.response.status),
          language_(services.part<RequestLanguage>().chosen) {
        for (const Value& value : spared.values())
            if (value.isObject())
                seen_.insert(&value.asObject());
        Machine& machine = services.machine();
        for (const Frame* frame = machine.frame().caller; frame != nullptr; frame = frame->caller) {
            // Content borrows its variables from a frame further down.
            if (frame->environment != nullptr)
                continue;
            for (Value& variable : std::span(frame->registers, frame->function->variables.size() + 1)) {
                variables_.emplace_back(&variable, variable);
                add(variable);
            }
        }
        for (const Global which : {Global::Form, Global::Session, Global::Page, Global::Shared})
            add(machine.global(which));
        add(session_.pages);
        for (std::size_t next = 0; next < objects_.size(); ++next) // NOLINT(modernize-loop-convert): it grows
            for (const Value& field : objects_[next].copy.asObject().values())
                add(field);
    }

    void restore() {
        for (const auto& [variable, value] : variables_)
            *variable = value;
        for (const auto& [object, copy] : objects_)
            if (!hasSameFields(object.asObject(), copy.asObject()))
                copyFields(object.asObject(), copy.asObject());
        services_.part<VisitorSession>().rollBack(session_);
        services_.response.headers = headers_;
        services_.response.status = status_;
        services_.part<RequestLanguage>().chosen = language_;
    }

private:
    struct Saved {
        Value object;
        Value copy;
    };

    static void copyFields(Object& target, const Object& source) {
        target.heap().budget.spend(std::size_t{source.size()} + target.size());
        target.resize(0);
        target.setClass(source.objectClass());
        for (std::uint32_t index = 0; index < source.size(); ++index)
            target.append(source.nameAt(index), source[index]);
    }

    static bool hasSameFields(const Object& one, const Object& other) {
        bool isSame = one.size() == other.size() && one.objectClass() == other.objectClass();
        for (std::uint32_t index = 0; isSame && index < one.size(); ++index)
            isSame = one.nameAt(index) == other.nameAt(index) && one[index].isIdentical(other[index]);
        return isSame;
    }

    void add(const Value& value) {
        constexpr std::size_t bytesOfAnEntry = 80;
        if (!value.isObject() || !seen_.insert(&value.asObject()).second)
            return;
        memory_.add(bytesOfAnEntry);
        Value copy = makeObjectLike(value.asObject());
        copyFields(copy.asObject(), value.asObject());
        objects_.push_back({value, std::move(copy)});
    }

    Services& services_;
    Reservation memory_;
    std::unordered_set<const Object*> seen_;
    std::vector<std::pair<Value*, Value>> variables_;
    std::vector<Saved> objects_;
    VisitorSession::Mark session_;
    decltype(Response::headers) headers_;
    int status_;
    std::optional<std::string> language_;
};

/// Trials do not nest.
struct RunningTrial final : RequestPart {
    explicit RunningTrial(Services& /*services*/) {}

    void leaveTry(std::size_t depth, bool /*hasFailed*/) override {
        if (depth == tryDepth)
            snapshot.reset();
    }

    std::optional<Snapshot> snapshot;
    std::size_t tryDepth = 0;
};

/// The first statement of a trial.
Value beginTrial(Call& call) {
    auto& trial = servicesOf(call).part<RunningTrial>();
    if (trial.snapshot || call.machine.tryDepth() == 0)
        call.fail("must stand in a try, and in no other trial");
    trial.snapshot.emplace(servicesOf(call), call.object(0));
    trial.tryDepth = call.machine.tryDepth();
    return {};
}

/// Goes on at the trial's `catch`.
Value undoTrial(Call& call) {
    auto& trial = servicesOf(call).part<RunningTrial>();
    if (!trial.snapshot)
        call.fail("no trial is running");
    trial.snapshot->restore();
    Failure undoing("the trial is undone");
    undoing.undoesTrial = true;
    throw std::move(undoing);
}

constexpr auto trialTable = std::to_array<Builtin>({
    {"_begintrial", "spared", beginTrial},
    {"_undotrial", "", undoTrial},
});

} // namespace

BuiltinTable trialFunctions() {
    return trialTable;
}

} // namespace heitml
