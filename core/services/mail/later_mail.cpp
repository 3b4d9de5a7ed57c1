#include "services/mail/later_mail.hpp"

#include "runtime/json/json_writer.hpp"
#include "services/jobs/enqueuing.hpp"

namespace heitml {

void enqueueMail(Services& services, const Envelope& envelope, std::string_view message, const Value& summary) {
    Heap& heap = services.heap;
    const Value recipients = makeObject(heap);
    for (const std::string& recipient : envelope.recipients)
        recipients.asObject().append(makeString(heap, recipient));
    const Value data = makeObject(heap);
    data.asObject().set("sender", makeString(heap, envelope.sender));
    data.asObject().set("recipients", recipients);
    data.asObject().set("message", makeString(heap, message));
    // Whoever runs the job does not know that this request was to send nothing.
    if (services.request.holdsMail) {
        data.asObject().set("held", Value::boolean(true));
        data.asObject().set("summary", summary.isUndefined() ? Value::null() : summary);
    }
    enqueueJob(services, {Job::ofMail, "", data, 0, summary});
}

void deliverEnqueuedMail(Services& services, const Object& data) {
    const auto textOf = [](const Value* field) {
        if (field == nullptr || !field->isString())
            fail("the job's data is not that of a mail");
        return field->asString().view();
    };
    Envelope envelope{std::string(textOf(data.find("sender"))), {}};
    if (const Value* const recipients = data.find("recipients"); recipients != nullptr && recipients->isObject())
        for (const Value& recipient : recipients->asObject().values())
            envelope.recipients.emplace_back(textOf(&recipient));
    if (data.find("held") == nullptr && !services.request.holdsMail)
        deliverMail(services, envelope, textOf(data.find("message")));
    if (const Value* const summary = data.find("summary"); summary != nullptr && services.request.trace) {
        Sink json(services.heap.budget, Language::Plain);
        appendJson(json, *summary, ScriptEscaping::Json);
        services.trace("mail", json.view(), 0);
    }
}

} // namespace heitml
