#include "services/forms/ticket.hpp"

#include "services/sql/databases.hpp"
#include "services/web/response.hpp"
#include "services/web/visitor_session.hpp"
#include "support/base64.hpp"
#include "support/digest.hpp"
#include "support/system/files.hpp"

#include <unistd.h>

#include <array>
#include <charconv>

namespace heitml {
namespace {

constexpr std::string_view ticketPurpose = "form";
constexpr std::string_view ticketVersion = "1";

/// A receipt belongs into the transaction of the work. But a site that has no database gets none for its forms' sake.
Ticket::Store storeFor(Services& services) {
    const Config& config = services.config;
    if (sharesDatabase(config))
        return Ticket::Store::Database;
    if (db::systemNamed(config.dbSys) != db::System::Sqlite || config.dbName == ":memory:")
        return Ticket::Store::Files;
    try {
        const std::string path = config.dbName.starts_with('/') ? config.dbName : services.databaseFile(config.dbName);
        const bool isWritable = FileStamp::of(path).exists() && access(path.c_str(), W_OK) == 0 &&
                                access(std::string(directoryOf(path)).c_str(), W_OK) == 0;
        return isWritable ? Ticket::Store::Database : Ticket::Store::Files;
    } catch (const Failure&) {
        return Ticket::Store::Files; // There is no folder in which a database could lie.
    }
}

/// What all tickets of one response share.
struct DrawnTickets final : RequestPart {
    static constexpr std::size_t nonceBytes = 15;

    explicit DrawnTickets(Services& services)
        : nonce(encodeForUrl(randomBytes(nonceBytes))), store(storeFor(services)) {}

    std::string nonce;
    Ticket::Store store;
};

} // namespace

std::string Ticket::toText(const SiteSecret& secret) const {
    const std::string text = concat(ticketVersion, ".", drawnAt, ".", nonce, ".", static_cast<char>(store), ".",
                                    browser, ".", visitor, ".", form, ".", subject, ".", encodeForUrl(facts));
    return concat(text, ".", secret.sign(ticketPurpose, text));
}

std::optional<Ticket> Ticket::read(std::string_view text) {
    enum Part : std::size_t { Version, Time, Nonce, StoreLetter, Browser, Visitor, Form, Subject, Facts, Count };
    std::array<std::string, Count> parts;
    for (std::string& part : parts) {
        const std::size_t end = text.find('.');
        if (end == std::string_view::npos)
            return std::nullopt;
        part = text.substr(0, end);
        text.remove_prefix(end + 1);
    }
    if (parts[Version] != ticketVersion)
        return std::nullopt;
    std::int64_t time = 0;
    std::from_chars(parts[Time].data(), parts[Time].data() + parts[Time].size(), time);
    return Ticket{time,
                  parts[Nonce],
                  parts[StoreLetter] == "d" ? Store::Database : Store::Files,
                  parts[Browser],
                  parts[Visitor],
                  parts[Form],
                  parts[Subject],
                  decodeBase64(parts[Facts]).value_or("")};
}

bool Ticket::isSigned(std::string_view text, const SiteSecret& secret) {
    const std::size_t end = text.rfind('.');
    return end != std::string_view::npos && secret.hasSigned(ticketPurpose, text.substr(0, end), text.substr(end + 1));
}

Ticket drawTicket(Services& services, std::string_view identity, std::string_view subject, std::string_view facts) {
    auto& session = services.part<VisitorSession>();
    const auto& shared = services.part<DrawnTickets>();
    return {microsecondsOf(services),
            shared.nonce,
            shared.store,
            session.browser(),
            session.visitor(),
            formDigest(services, identity),
            subject.empty() ? "" : digestOf(concat("subject ", subject)),
            std::string(facts)};
}

std::string formDigest(const Services& services, std::string_view identity) {
    return digestOf(concat(pagePath(services.request), '\0', ownAddress(services), '\0', identity));
}

std::string ownAddress(const Services& services) {
    std::string address = locationOf(services.heap.budget, requestedUrl(services));
    if (address.ends_with('?'))
        address.pop_back();
    // With two slashes in front, it would name another host. A browser drops the dot again.
    return address.starts_with("//") ? "/." + address : address.empty() ? "?" : address;
}

std::int64_t microsecondsOf(const Services& services) {
    return std::chrono::duration_cast<std::chrono::microseconds>(services.startTime.time_since_epoch()).count();
}

} // namespace heitml
