#include "services/mail/delivery.hpp"

#include "services/http/curl.hpp"
#include "services/system/child_process.hpp"
#include "support/ascii.hpp"
#include "support/digest.hpp"
#include "support/system/files.hpp"
#include "support/unicode.hpp"

namespace heitml {
namespace {

void handToSendmail(Services& services, const Envelope& envelope, std::string_view message) {
    ChildCommand command{
        {services.config.sendmailProg, "-i"}, std::string(directoryOf(services.request.page)), message};
    if (!envelope.sender.empty())
        command.words.insert(command.words.end(), {"-f", envelope.sender});
    command.words.emplace_back("--");
    command.words.insert(command.words.end(), envelope.recipients.begin(), envelope.recipients.end());
    if (const ChildOutcome outcome = runChild(command, nullptr, services.heap.budget); outcome.status != 0)
        fail(concat("<mail>: the delivery failed: ", command.words[0], " ended with ", outcome.describe()));
}

/// Sendmail would add the id, and large providers refuse a message without one.
void writeForWire(Sink& wire, const Envelope& envelope, std::string_view message) {
    const std::string_view domain = std::string_view(envelope.sender).substr(envelope.sender.rfind('@') + 1);
    wire.append(
        concat("Message-ID: <", hexadecimalOf(randomBytes(16)), "@", isAscii(domain) ? domain : "localhost", ">\r\n"));
    while (!message.empty()) {
        wire.append(takeLine(message));
        wire.append("\r\n");
    }
}

void sendBySmtp(const Config& config, Budget& budget, const Envelope& envelope, std::string_view message) {
    curl::Url url;
    if (!url.moveTo(config.smtpUrl) || (url.scheme() != "smtp" && url.scheme() != "smtps"))
        fail("<mail>: the option smtpurl must be like smtp://mail.example.com:587 or smtps://mail.example.com");
    Sink wire(budget, Language::Plain);
    writeForWire(wire, envelope, message);

    curl::Transfer transfer(url, budget);
    const bool hasSecret = !config.smtpUser.empty() || config.smtpUrl.find('@') != std::string::npos;
    // Where the message may go in the clear, a certificate has nothing to prove. Such a server's is mostly self-signed.
    const bool needsTls = !url.isLoopback() || hasSecret;
    transfer.set(CURLOPT_USE_SSL, static_cast<long>(needsTls ? CURLUSESSL_ALL : CURLUSESSL_TRY));
    transfer.set(CURLOPT_SSL_VERIFYPEER, needsTls ? 1L : 0L);
    transfer.set(CURLOPT_SSL_VERIFYHOST, needsTls ? 2L : 0L);
    if (!config.smtpUser.empty()) {
        transfer.set(CURLOPT_USERNAME, config.smtpUser.c_str());
        transfer.set(CURLOPT_PASSWORD, config.smtpPasswd.c_str());
    }
    transfer.set(CURLOPT_MAIL_FROM, envelope.sender.c_str());
    transfer.setList(CURLOPT_MAIL_RCPT, envelope.recipients);
    transfer.upload(wire.view());
    // libcurl's own message gives only the number of a refusal.
    std::string refusal;
    transfer.onHeaderLine = [&](std::string_view line) {
        if (line.starts_with('4') || line.starts_with('5'))
            refusal = printable(trimSpace(line.substr(0, 300)));
    };
    try {
        transfer.perform(concat("<mail>: the delivery to ", url.hostAndPort()), std::chrono::hours(24));
    } catch (Failure& failure) {
        failure.error.message += refusal.empty() ? "" : "; the server said: " + refusal;
        throw;
    }
}

} // namespace

void deliverMail(Services& services, const Envelope& envelope, std::string_view message) {
    if (services.config.smtpUrl.empty())
        handToSendmail(services, envelope, message);
    else
        sendBySmtp(services.config, services.heap.budget, envelope, message);
}

} // namespace heitml
