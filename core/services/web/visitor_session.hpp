// The visitor's session during one request: the cookie, `se`, the kept `page` objects, and the decision what to save.
// It is locked from the moment it is made until the request ends. Changes are found by encoding it again and comparing,
// so the machine needs no write barrier.
#pragma once

#include "services/services.hpp"
#include "session/store.hpp"
#include "session/stored_classes.hpp"

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace heitml {

class VisitorSession final : public RequestPart {
public:
    /// What the `<session>` tag said.
    enum class Mode : std::uint8_t { Unsaid, Create, Accept };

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
    void renew() { key_.clear(); }
    void end();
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
    std::string encode();
    void addHeaders(bool remains);

    Services& services_;
    session::StoredClasses classes_;
    std::unique_ptr<session::Store> store_;
    /// As they were loaded; empty and undefined when the visitor came without a session.
    std::string loadedKey_;
    Value loadedRecord_;
    /// Empty until a new key is needed.
    std::string key_;
    Value variables_;
    /// Pairs of a path and that page's `page`.
    Value pages_;
    Value page_;
    /// Each is an object, a name and a value.
    Value resets_;
    std::vector<std::pair<Value, Value>> detached_;
    /// The loaded key came under the name that the configuration gives.
    bool hasOwnCookie_ = false;
    /// The response may show what `se` held, even if the page has emptied it since.
    bool hadVariables_ = false;
    bool isPageListed_ = false;
    bool hasGivenToken_ = false;
    bool hasEnded_ = false;
};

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
