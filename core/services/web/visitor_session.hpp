// The visitor's session during one request: the cookie, `se`, the kept `page` objects, and the decision what to save.
// It is locked from the moment it is made until the request ends, or the page closes it. Changes are found by encoding
// it again and comparing, so the machine needs no write barrier.
#pragma once

#include "services/services.hpp"
#include "session/store.hpp"
#include "session/stored_classes.hpp"

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace heitml {

class VisitorSession final : public RequestPart {
public:
    /// What the `<session>` tag said.
    enum class Mode : std::uint8_t { Unsaid, Create, Accept };

    /// How a visitor for whom something was signed stands to the present one.
    enum class Standing : std::uint8_t {
        Same,
        /// The cookie or the session has gone since, and nobody else has a session in its place.
        Lapsed,
        Other,
    };
    /// What sessionrenew() and sessionend() change, other than the fields of objects.
    struct Mark {
        Value pages;
        std::string key;
        bool isPageListed;
        bool hasGivenToken;
        bool hasEnded;
        bool isRenewed;
    };

    explicit VisitorSession(Services& services);

    [[nodiscard]] const Value& variables() const { return variables_; }
    /// The running page's `page`, which is kept from now on.
    const Value& keepPage();
    [[nodiscard]] bool keepsPage() const { return page_.isObject(); }
    /// A new list of the `page` objects that are kept for the site's other pages.
    [[nodiscard]] Value otherPages() const;
    /// The visitor has a session, or gets one when something is stored.
    [[nodiscard]] bool isActive() const;

    /// Starts the session, since the token is worth nothing without it.
    std::string formToken();
    void renew();
    void end();
    /// Saves it now, and lets go of the lock. It can still be read; a change makes prepare() fail.
    void close();
    /// close() has saved a change, which no failure takes back.
    [[nodiscard]] bool hasSavedEarly() const { return hasSavedEarly_; }
    [[nodiscard]] Mark mark() const { return {pages_, key_, isPageListed_, hasGivenToken_, hasEnded_, isRenewed_}; }
    void rollBack(const Mark& mark);

    /// Names the browser, by a cookie of its own that it gets at first need. Nothing is stored under that cookie.
    std::string browser();
    /// Whom to sign something for: the session, or the browser as a guest if there is no session.
    std::string visitor();
    /// Who the request comes from. A session is also the guest that it began as, until its key changes. So a form
    /// outlasts the start of a basket, and a browser's cookie that someone has planted is worthless after a log-in.
    [[nodiscard]] std::vector<std::string> acceptedVisitors() const;
    [[nodiscard]] Standing standingOf(std::string_view visitor) const;

    /// The field has that value again when the session is saved, however the page ends. So a password is never kept.
    void resetBeforeSaving(Value object, Value name, Value value);
    /// The object in that field gives way to a shallow copy when the session is saved, after the resets.
    void detachBeforeSaving(Value holder, Value name) { detached_.emplace_back(std::move(holder), std::move(name)); }

    void prepare() override;
    void publish() override;

    Mode mode = Mode::Unsaid;

private:
    void load(std::string_view key);
    void adopt(const Value& root);
    session::Store& store();
    const std::string& key();
    [[nodiscard]] bool hasReasonToStart() const;
    [[nodiscard]] bool remains() const { return (!loadedKey_.empty() && !hasEnded_) || hasReasonToStart(); }
    void noteGuest();
    void applyResets();
    std::string encode();
    /// `record` is left empty when no session remains.
    void save(void (session::Store::*step)(const session::Store::Update&), std::string& record);
    void addHeaders();

    Services& services_;
    session::StoredClasses classes_;
    std::unique_ptr<session::Store> store_;
    /// As they were loaded; empty and undefined when the visitor came without a session.
    std::string loadedKey_;
    Value loadedRecord_;
    /// Empty until a new key is needed.
    std::string key_;
    /// Empty while the browser has none.
    std::string browserKey_;
    Value variables_;
    /// Pairs of a path and that page's `page`.
    Value pages_;
    Value page_;
    /// Each is an object, a name and a value.
    Value resets_;
    std::vector<std::pair<Value, Value>> detached_;
    /// Once it is closed: the key and the record that were saved, or nothing if no session remained.
    std::optional<std::string> closedAs_;
    bool hasSavedEarly_ = false;
    bool isLarge_ = false;
    /// The loaded key came under the name that the configuration gives.
    bool hasOwnCookie_ = false;
    /// The response may show what `se` held, even if the page has emptied it since.
    bool hadVariables_ = false;
    bool isPageListed_ = false;
    bool hasGivenToken_ = false;
    bool hasEnded_ = false;
    bool isRenewed_ = false;
    bool hasNewBrowserKey_ = false;
};

/// From the document root, so that it is the same on every server of the site.
std::string_view pagePath(const Request& request);
/// All the keys that the request's cookies offer, as one text.
std::string offeredIdentity(const Services& services);
/// Has a request stop waiting for the store's lock when its client has gone.
void giveUpWithClient(session::Store& store, const Request& request);
/// The object `se`.
Value openSessionObject(Services& services);
/// Before a page uses a database. If one request took the two locks in the other order, each could wait for the other.
void lockSessionFirst(Services& services);
/// Before a page with a `<session>` tag runs: gives the machine the `page` that was kept.
void restorePage(Services& services);

/// Back shows a stored response without asking the server, even after a log-out. So a browser must not store one that
/// may show a user's data or hold a password. A page's own Cache-Control wins.
void keepFromHistory(Services& services);

} // namespace heitml
