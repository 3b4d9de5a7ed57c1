// <mail>, and the functions for addresses.
#include "runtime/json/json_writer.hpp"
#include "runtime/operators.hpp"
#include "services/mail/delivery.hpp"
#include "services/mail/groups.hpp"
#include "services/mail/later_mail.hpp"
#include "services/mail/mail_message.hpp"
#include "support/encoding.hpp"
#include "support/unicode.hpp"

#include <array>
#include <chrono>

namespace heitml {
namespace {

enum Parameter : std::size_t { To, Subject, From, Cc, Bcc, ReplyTo, Attachments, Html, Later };

constexpr std::size_t longestValue = 65536;

std::string headerValue(const Call& call, Parameter parameter) {
    if (!call.has(parameter))
        return {};
    const std::string_view text = call.text(parameter);
    if (text.find_first_of(std::string_view("\r\n\0", 3)) != std::string_view::npos)
        call.reject(parameter, "text without a line break or NUL byte");
    if (text.size() > longestValue)
        call.reject(parameter, concat("at most ", longestValue, " bytes long"));
    return decodeText(std::string(text));
}

std::optional<std::string_view> textField(const Value& holder, std::string_view name) {
    const Value* const field = holder.isObject() ? holder.asObject().find(name) : nullptr;
    return field != nullptr && field->isString() ? std::optional(field->asString().view()) : std::nullopt;
}

/// Empty when the option is not set.
std::vector<Mailbox> configuredSender(const Config& config) {
    std::vector<Mailbox> senders = parseMailboxes(config.mailSender);
    if (senders.size() > 1)
        fail("<mail>: the option mailsender must be one address");
    return senders;
}

class MailCollector final : public Collector {
public:
    explicit MailCollector(const Call& call)
        : Collector(call.heap, Language::Plain), services_(servicesOf(call)), message_(heap.budget, Language::Plain),
          isLater_(call.has(Later) && call.boolean(Later)) {
        message_.append(dateHeader() + mailboxHeader("From", chooseSender(call)));
        const std::vector<Mailbox> to = addRecipients(call, To);
        if (to.empty())
            call.reject(To, "at least one address");
        message_.append(mailboxHeader("To", to));
        message_.append(mailboxHeader("Cc", addRecipients(call, Cc)));
        addRecipients(call, Bcc);
        message_.append(mailboxHeader("Reply-To", parseMailboxes(headerValue(call, ReplyTo))));
        if (const std::string subject = headerValue(call, Subject); !subject.empty())
            message_.append(subjectHeader(subject));
        if (services_.request.trace)
            startSummary(call);
        if (call.has(Html)) {
            memory_.add(3 * call.text(Html).size());
            content_.html = decodeText(std::string(call.text(Html)));
        }
        if (!call[Attachments].isObject() || call.object(Attachments).find(std::string_view("contents")) != nullptr)
            attach(call, call[Attachments]);
        else
            for (const Value& upload : call.object(Attachments).values())
                attach(call, upload);
    }

    Value finish() override {
        heap.budget.require(4 * sink.size());
        content_.text = decodeText(std::string(sink.view()));
        writeMailBody(message_, content_);
        if (services_.request.trace)
            finishSummary();
        if (services_.config.logMail && !services_.request.holdsMail) {
            writeToLog();
            return Value::null();
        }
        if (isLater_) {
            enqueueMail(services_, envelope_, message_.view(), summary_);
            return Value::null();
        }
        const auto start = std::chrono::steady_clock::now();
        if (!services_.request.holdsMail)
            deliverMail(services_, envelope_, message_.view());
        if (services_.request.trace)
            addToTrace(std::chrono::steady_clock::now() - start);
        return Value::null();
    }

private:
    /// A line each, so that a link can be opened from the terminal.
    void writeToLog() {
        services_.note(concat("mail to ", envelope_.recipients.front(), ", not sent because of the option logmail:"));
        for (std::string_view rest = content_.text; !rest.empty();)
            if (const std::string_view line = trimSpace(takeLine(rest)); !line.empty())
                services_.note(concat("| ", line));
    }

    void startSummary(const Call& call) {
        summary_ = makeObject(heap);
        for (std::size_t index = To; const std::string_view name : {"to", "subject", "from", "cc", "bcc", "replyto"}) {
            summary_.asObject().set(name, call.has(index) ? call[index] : Value::null());
            ++index;
        }
    }

    void finishSummary() {
        Object& summary = summary_.asObject();
        summary.set("text", makeString(heap, content_.text));
        summary.set("html", content_.html ? makeString(heap, *content_.html) : Value::null());
        summary.set("attachments", makeObject(heap));
        for (const Attachment& attachment : content_.attachments)
            summary[summary.size() - 1].asObject().append(makeString(heap, attachment.name));
    }

    /// As JSON, for the development tools: they have no use for MIME.
    void addToTrace(std::chrono::duration<double> time) {
        Sink json(heap.budget, Language::Plain);
        appendJson(json, summary_, ScriptEscaping::Json);
        services_.trace("mail", json.view(), time.count());
    }

    /// Sets the envelope's sender, and gives the header's.
    std::vector<Mailbox> chooseSender(const Call& call) {
        const std::vector<Mailbox> configured = configuredSender(services_.config);
        std::vector<Mailbox> authors = parseMailboxes(headerValue(call, From));
        if (authors.size() > 1)
            call.reject(From, "one address");
        const bool usesSmtp = !services_.config.smtpUrl.empty();
        if (usesSmtp && authors.empty() && configured.empty())
            call.fail("an SMTP server needs a sender", "give the tag from=, or set the option mailsender");
        if (!configured.empty() || usesSmtp)
            envelope_.sender = (configured.empty() ? authors : configured).front().address;
        return authors.empty() ? configured : authors;
    }

    std::vector<Mailbox> addRecipients(const Call& call, Parameter parameter) {
        std::vector<Mailbox> mailboxes = parseMailboxes(headerValue(call, parameter));
        for (const Mailbox& mailbox : mailboxes)
            envelope_.recipients.push_back(mailbox.address);
        return mailboxes;
    }

    /// A file control that was left empty gives nothing to attach.
    void attach(const Call& call, const Value& upload) {
        constexpr std::size_t mostAttachments = 1000;
        constexpr std::size_t longestName = 255;
        if (upload.isAbsent() || (upload.isString() && upload.asString().size() == 0))
            return;
        const auto name = textField(upload, "filename");
        const auto bytes = textField(upload, "contents");
        if (!name || !bytes)
            call.fail(concat("an attachment must be an upload, or an object with the strings 'filename' and "
                             "'contents', not ",
                             mention(upload)));
        if (name->empty() && bytes->empty())
            return;
        if (content_.attachments.size() == mostAttachments)
            call.fail(concat("there are more than the limit of ", mostAttachments, " attachments"));
        const std::string_view type = textField(upload, "Content-Type").value_or("");
        const Value& heldType = held_.emplace_back(makeString(heap, type));
        content_.attachments.push_back(
            {printable(name->substr(0, skipCharacters(*name, 0, longestName))), heldType.asString().view(), *bytes});
        held_.push_back(*upload.asObject().find(std::string_view("contents")));
    }

    Services& services_;
    Sink message_;
    bool isLater_;
    Envelope envelope_;
    MailContent content_;
    /// Made only when the request is traced.
    Value summary_;
    /// The strings that the attachments point into, which the tag's content could drop.
    std::vector<Value> held_;
    Reservation memory_{heap.budget};
};

Value mail(Call& call) {
    call.machine.beginCollecting(std::make_unique<MailCollector>(call));
    return {};
}

Value joinAddress(Call& call) {
    const std::string_view name = call.has(0) ? call.text(0) : "";
    if (name.size() > longestValue)
        call.reject(0, concat("at most ", longestValue, " bytes long"));
    const std::optional<std::string> mailbox = spellMailbox(name, call.text(1));
    if (!mailbox)
        call.reject(1, "one mail address, such as \"ann@example.org\"");
    return makeString(call.heap, *mailbox);
}

constexpr auto mailTable = std::to_array<Builtin>({
    {"<mail>", "to, subject?, from?, cc?, bcc?, replyto?, attachments?, html?, later?", mail},
    {"mailaddress", "name, address", joinAddress},
    {"_ismailaddress", "text", [](Call& call) { return Value::boolean(isInternetAddress(call.text(0))); }},
});

} // namespace

BuiltinTable mailFunctions() {
    return mailTable;
}

} // namespace heitml
