#include "services/library/rerun.hpp"

#include "runtime/string.hpp"
#include "services/library/groups.hpp"
#include "services/web/form.hpp"
#include "services/web/visitor_session.hpp"
#include "support/failure.hpp"

#include <array>

namespace heitml {
namespace {

/// The run goes on, and a later call replaces the note.
Value askForRerun(Call& call) {
    Services& services = servicesOf(call);
    auto& rerun = services.part<Rerun>();
    if (rerun.givenNote || services.reportedError != nullptr)
        fail("this page cannot run again");
    if (const auto* const session = services.findPart<VisitorSession>(); session != nullptr && session->hasSavedEarly())
        fail("this form needs the page to run again, but sessionclose() has saved the session",
             "call it after the form");
    if (!rerun.noteForNext)
        giveBackUploads(services);
    rerun.noteForNext = call.text(0);
    return {};
}

Value noteOfFirstRun(Call& call) {
    const Rerun* const rerun = servicesOf(call).findPart<Rerun>();
    return rerun != nullptr && rerun->givenNote ? makeString(call.heap, *rerun->givenNote) : Value::null();
}

constexpr auto rerunTable = std::to_array<Builtin>({
    {"_rerun", "note", askForRerun},
    {"_rerunnote", "", noteOfFirstRun},
});

} // namespace

BuiltinTable rerunFunctions() {
    return rerunTable;
}

} // namespace heitml
