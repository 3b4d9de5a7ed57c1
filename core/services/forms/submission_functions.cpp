// What a form that runs in place asks: where it stands in the page, its ticket, and the submission that it was sent.
#include "runtime/json/json_reader.hpp"
#include "services/forms/groups.hpp"
#include "services/forms/submission.hpp"
#include "services/web/visitor_session.hpp"
#include "support/digest.hpp"

#include <algorithm>
#include <array>

namespace heitml {
namespace {

/// In how many loops the running code stands, through all the calls that led to it.
Value loopDepth(Call& call) {
    std::ptrdiff_t depth = 0;
    for (const Frame* frame = call.machine.frame().caller; frame != nullptr; frame = frame->caller) {
        const Function& function = *frame->function;
        const std::ptrdiff_t here = frame->waiting - function.code.data();
        // The loops round a tag with content are counted in the frame that called it.
        const std::ptrdiff_t tag =
            frame->environment != nullptr ? frame->environment->caller->waiting - function.code.data() : -1;
        call.heap.budget.spend(function.loops.size() + 1);
        depth += std::ranges::count_if(function.loops, [&](const LoopExtent& loop) {
            return loop.first > tag && loop.first <= here && here <= loop.last;
        });
    }
    return Value::integer(static_cast<std::int32_t>(depth));
}

/// Changes when the page is edited, or a file that it has included on the way here.
Value sourceVersion(Call& call) {
    std::string hashes;
    call.heap.budget.spend(call.machine.frame().depth);
    for (const Frame* frame = call.machine.frame().caller; frame != nullptr; frame = frame->caller)
        if (!frame->function->isLibrary)
            hashes += concat(frame->function->program->sourceHash(), " ");
    return makeString(call.heap, digestOf(hashes));
}

/// Whether the content of the environment that asks has a `return` with a value.
Value contentReturnsValue(Call& call) {
    const Instruction* const tag = call.machine.frame().caller->activation().caller->waiting;
    if (!tag->call->hasContent)
        return Value::boolean(false);
    const std::span content(tag + 2, tag[1].target());
    call.heap.budget.spend(content.size());
    return Value::boolean(std::ranges::any_of(content, [](const Instruction& instruction) {
        return instruction.opcode == Opcode::LeaveContent && instruction.flag;
    }));
}

const SiteSecret& secretOf(const Call& call) {
    lockSessionFirst(servicesOf(call));
    return servicesOf(call).part<SiteSecret>();
}

Value signForVisitor(Call& call) {
    const std::string visitor = servicesOf(call).part<VisitorSession>().visitor();
    return makeString(call.heap, secretOf(call).sign("visitor " + visitor, call.text(0)));
}

Value isSignedForVisitor(Call& call) {
    return Value::boolean(std::ranges::any_of(
        servicesOf(call).part<VisitorSession>().acceptedVisitors(), [&](const std::string& visitor) {
            return secretOf(call).hasSigned("visitor " + visitor, call.text(0), call.text(1));
        }));
}

Value formTicket(Call& call) {
    const Ticket ticket = drawTicket(servicesOf(call), call.text(0), call.text(1), call.text(2));
    return makeString(call.heap, ticket.toText(secretOf(call)));
}

/// Null, or the facts of the ticket, with `isCurrent` added.
Value submissionFor(Call& call) {
    const auto* const submission = servicesOf(call).findPart<Submission>();
    const Ticket* const ticket = submission != nullptr ? submission->ticketFor(call.text(0)) : nullptr;
    if (ticket == nullptr)
        return Value::null();
    Value facts = readJson(call.heap, ticket->facts);
    facts.asObject().set("isCurrent", Value::boolean(submission->isCurrent()));
    return facts;
}

Submission& submissionOf(const Call& call) {
    auto* const submission = servicesOf(call).findPart<Submission>();
    if (submission == nullptr)
        call.fail("no form was sent");
    return *submission;
}

Value takeSubmission(Call& call) {
    submissionOf(call).take();
    return {};
}

Value beginWork(Call& call) {
    submissionOf(call).beginWork(call.text(0), call.boolean(1));
    return {};
}

Value setSubmissionTexts(Call& call) {
    call.object(0).set("_language", call[1]);
    submissionOf(call).texts = Value::share(call.object(0));
    return {};
}

constexpr auto submissionTable = std::to_array<Builtin>({
    {"_loopdepth", "", loopDepth},
    {"_sourceversion", "", sourceVersion},
    {"_contentreturnsvalue", "", contentReturnsValue},
    {"_ownaddress", "", [](Call& call) { return makeString(call.heap, ownAddress(servicesOf(call))); }},
    {"_sitedigest", "text",
     [](Call& call) { return makeString(call.heap, secretOf(call).sign("digest", call.text(0))); }},
    {"_visitorsign", "text", signForVisitor},
    {"_isvisitorsigned", "text, signature", isSignedForVisitor},
    {"_formticket", "identity, subject, facts", formTicket},
    {"_hassubmission", "",
     [](Call& call) { return Value::boolean(servicesOf(call).findPart<Submission>() != nullptr); }},
    {"_submissionfor", "identity", submissionFor},
    {"_takesubmission", "", takeSubmission},
    {"_beginwork", "destination, isrepeatable", beginWork},
    {"_sentfacts", "", [](Call& call) { return makeString(call.heap, submissionOf(call).facts()); }},
    {"_setsubmissiontexts", "texts, language", setSubmissionTexts},
});

} // namespace

BuiltinTable submissionFunctions() {
    return submissionTable;
}

} // namespace heitml
