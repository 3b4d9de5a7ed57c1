// <mail>: hands its content to `sendmailprog`. The recipients go on the command line, so the message never names a bcc.
#include "services/mail/groups.hpp"
#include "services/mail/mail_message.hpp"
#include "services/services.hpp"
#include "services/system/child_process.hpp"
#include "support/encoding.hpp"
#include "support/files.hpp"

#include <array>
#include <ctime>

namespace heitml {
namespace {

enum Parameter : std::size_t { To, Subject, From, Cc, Bcc, ReplyTo };

std::string headerValue(const Call& call, Parameter parameter) {
    constexpr std::size_t longestValue = 65536;
    if (!call.has(parameter))
        return {};
    const std::string_view text = call.text(parameter);
    if (text.find_first_of(std::string_view("\r\n\0", 3)) != std::string_view::npos)
        call.reject(parameter, "text without a line break or NUL byte");
    if (text.size() > longestValue)
        call.reject(parameter, concat("at most ", longestValue, " bytes long"));
    return decodeText(std::string(text));
}

/// Not with strftime, whose names follow the locale of a program that embeds the engine.
std::string dateHeader() {
    constexpr std::string_view days = "SunMonTueWedThuFriSat";
    constexpr std::string_view months = "JanFebMarAprMayJunJulAugSepOctNovDec";
    const std::time_t now = std::time(nullptr);
    std::tm parts{};
    gmtime_r(&now, &parts);
    const auto name = [](std::string_view names, int index) {
        return names.substr(static_cast<std::size_t>(index) * 3, 3);
    };
    const auto padded = [](int number) { return concat(number / 10, number % 10); };
    return concat("Date: ", name(days, parts.tm_wday), ", ", padded(parts.tm_mday), " ", name(months, parts.tm_mon),
                  " ", parts.tm_year + 1900, " ", padded(parts.tm_hour), ":", padded(parts.tm_min), ":",
                  padded(parts.tm_sec), " +0000\n");
}

class MailCollector final : public Collector {
public:
    explicit MailCollector(const Call& call)
        : Collector(call.heap, Language::Plain),
          message_(heap.budget, Language::Plain), command_{{servicesOf(call).config.sendmailProg, "-i", "--"},
                                                           std::string(directoryOf(servicesOf(call).request.page)),
                                                           {}} {
        const std::vector<Mailbox> senders = parseMailboxes(headerValue(call, From));
        if (senders.size() > 1)
            call.reject(From, "one address");
        message_.append(dateHeader() + mailboxHeader("From", senders));
        const std::vector<Mailbox> to = addRecipients(call, To);
        if (to.empty())
            call.reject(To, "at least one address");
        message_.append(mailboxHeader("To", to));
        message_.append(mailboxHeader("Cc", addRecipients(call, Cc)));
        addRecipients(call, Bcc);
        message_.append(mailboxHeader("Reply-To", parseMailboxes(headerValue(call, ReplyTo))));
        if (const std::string subject = headerValue(call, Subject); !subject.empty())
            message_.append(subjectHeader(subject));
    }

    Value finish() override {
        heap.budget.require(4 * sink.size());
        writeMailBody(message_, decodeText(std::string(sink.view())));
        command_.input = message_.view();
        if (const ChildOutcome outcome = runChild(command_, nullptr, heap.budget); outcome.status != 0)
            fail(concat("<mail>: the delivery failed: ", command_.words[0], " ended with ", outcome.describe()));
        return Value::null();
    }

private:
    std::vector<Mailbox> addRecipients(const Call& call, Parameter parameter) {
        std::vector<Mailbox> mailboxes = parseMailboxes(headerValue(call, parameter));
        for (const Mailbox& mailbox : mailboxes)
            command_.words.push_back(mailbox.address);
        return mailboxes;
    }

    Sink message_;
    ChildCommand command_;
};

Value mail(Call& call) {
    call.machine.beginCollecting(std::make_unique<MailCollector>(call));
    return {};
}

constexpr auto functions = std::to_array<Builtin>({{"<mail>", "to, subject?, from?, cc?, bcc?, replyto?", mail}});

} // namespace

BuiltinTable mailFunctions() {
    return functions;
}

} // namespace heitml
