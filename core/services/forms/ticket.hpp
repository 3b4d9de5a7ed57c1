// All that the site must know about a drawn form when it comes back. It travels in the form's hidden field, signed, so
// that drawing stores nothing.
//
// Its text is these parts with dots between them: the version 1, the members below in their order, and the signature.
#pragma once

#include "services/web/site_secret.hpp"

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace heitml {

/// A form's controls are named `ID.NAME`, and its ticket is the one with this ending.
inline constexpr std::string_view ticketField = "._token";

struct Ticket {
    /// Where the receipt for it goes. The ticket says so, because a site may get its database while the form is open.
    enum class Store : char { Files = 'f', Database = 'd' };

    /// Microseconds since 1970.
    std::int64_t drawnAt = 0;
    /// Random, so that nobody else can send the very same submission.
    std::string nonce;
    Store store = Store::Files;
    /// Whose receipts count, and whom it was drawn for; see VisitorSession.
    std::string browser;
    std::string visitor;
    /// A digest of the page's file, the address, and the identity that the library gives the form.
    std::string form;
    /// Empty, or a digest. Submissions with the same one take turns, from before their pages run.
    std::string subject;
    /// The library's, as JSON. Only the member `labels` is read here: it names the controls whose input may be shown.
    std::string facts;

    [[nodiscard]] std::string toText(const SiteSecret& secret) const;
    /// Nothing if the text has not the shape of a ticket. Anyone may have written it, unless isSigned() says otherwise.
    static std::optional<Ticket> read(std::string_view text);
    static bool isSigned(std::string_view text, const SiteSecret& secret);
};

/// For a form that this request draws.
Ticket drawTicket(Services& services, std::string_view identity, std::string_view subject, std::string_view facts);
/// Ticket::form for the form of that identity, as this request would draw it.
std::string formDigest(const Services& services, std::string_view identity);
/// The path and the query that the browser asked for, fit for a link or a redirect.
std::string ownAddress(const Services& services);
/// The request's time, as Ticket::drawnAt counts it.
std::int64_t microsecondsOf(const Services& services);

} // namespace heitml
