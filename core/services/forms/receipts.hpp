// Which submissions of one browser have been carried out, and how they were answered. They are locked from the moment
// they are read until the request ends, so the second half of a double click waits for the first.
//
// They are one record in a store like that of sessions. In version 1 it is lines of words with blanks between them:
//
//   heitml-receipts 1 FORGOTTEN COOKIES     the newest drawing of which a receipt was dropped; the latest answer's
//   cookies ID DRAWN ANSWER                         one for each receipt, the oldest first
//
// The id is a signature of all that was sent. The answer and the cookies are sealed with that too, so the record tells
// nothing about a password, a link or a session's key to anyone who does not have the submission itself.
#pragma once

#include "services/forms/ticket.hpp"
#include "session/store.hpp"

#include <chrono>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace heitml {

class Receipts {
public:
    /// For how long after its drawing a form can be carried out.
    static constexpr std::chrono::hours lifetime{24};

    struct Receipt {
        std::string id;
        std::int64_t drawnAt = 0;
        std::string answer;
    };

    /// Those of the ticket's browser. Also waits for the turn of the ticket's subject.
    Receipts(Services& services, const Ticket& ticket);

    /// Null when there is none.
    [[nodiscard]] const Receipt* find(std::string_view id) const;
    [[nodiscard]] bool isLatest(const Receipt& receipt) const { return &receipt == &receipts_.back(); }
    [[nodiscard]] const std::string& latestCookies() const { return cookies_; }
    /// Whether every receipt for a form that was drawn then is still here.
    [[nodiscard]] bool reachBackTo(std::int64_t drawnAt) const;

    /// The steps of a RequestPart.
    void prepare(Receipt receipt, std::string_view cookies);
    void publish();

private:
    void read(std::string_view record);

    Services& services_;
    std::string browser_;
    std::unique_ptr<session::Store> store_;
    /// Serves only as a lock.
    std::unique_ptr<session::Store> turn_;
    std::vector<Receipt> receipts_;
    std::int64_t forgotten_ = 0;
    std::string cookies_;
    bool isPrepared_ = false;
};

} // namespace heitml
