// Where the records of sessions are kept. A Store serves one request. The lock that load() takes lasts until publish(),
// and destroying the store before that leaves everything as it was.
#pragma once

#include "runtime/value.hpp"

#include <chrono>
#include <functional>
#include <string_view>

namespace heitml::session {

/// The folders of a site share its sessions, and may differ in their timeouts. A page ends its own visitor's session if
/// that was idle for longer than the page allows. It leaves those of others alone while any page would still take them.
struct Timeouts {
    std::chrono::seconds ofPage;
    /// The longer of the page's and the root's.
    std::chrono::seconds ofRecord;
};

/// The longest that a session on trial is kept.
inline constexpr std::chrono::seconds trialTime = std::chrono::hours(1);

/// A session's id is new when its record is. A lasting id is known beforehand, so it is locked even while it has no
/// record, and may get another after its record has expired.
enum class Ids : bool { Fresh, Lasting };

class Store {
public:
    /// What takes the place of the loaded session, if there was one.
    struct Update {
        /// Empty when no session remains. Unless it is the loaded one, nobody has seen it yet.
        std::string_view id;
        std::string_view record;
        /// The loaded id and record again: only the idle time starts anew.
        bool isUnchanged = false;
        /// A new session of a client that may not keep cookies. It expires early unless it is loaded once.
        bool isOnTrial = false;
    };

    virtual ~Store() = default;

    /// Waits for the session's other requests, and gives its record as a string; undefined when there is none, or it
    /// has expired. An id is the digest of a key, so that what is stored does not let anyone into a session.
    virtual Value load(std::string_view id) = 0;
    /// Does all that a full disk could refuse. No other request sees it yet.
    virtual void prepare(const Update& update) = 0;
    /// By its end, some of the site's expired sessions are gone too.
    virtual void publish() = 0;
    /// Both steps at once, while the page still runs, and the lock goes with them. The store is of no use afterwards.
    virtual void close(const Update& update) = 0;

    /// Called while load() waits for another request, or after it has. It may throw, to give up.
    std::function<void()> onWaiting = [] {};
};

} // namespace heitml::session
