// A form that was sent to a page whose forms run in place, from the start of the request to its answer.
//
// The library's form carries it out when the page reaches it. This part sees to the two cases in which no form is
// asked: a repeat gets the first answer again without the page running, and a submission that no form took gets 409.
#pragma once

#include "services/forms/receipts.hpp"
#include "services/forms/ticket.hpp"
#include "services/services.hpp"

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace heitml {

class Submission final : public RequestPart {
public:
    /// Before `ff` is made, which takes the uploads' bytes. Null when the request is no submission.
    static Submission* open(Services& services);
    explicit Submission(Services& services);

    /// Before the page runs. True if the submission has been carried out already, and the page is not to run.
    bool answerIfRepeat();

    /// Null unless it was sent from the form of that identity, and that form may show it to this visitor.
    [[nodiscard]] const Ticket* ticketFor(std::string_view identity) const;
    /// Those of the ticket that was sent, which may be forged.
    [[nodiscard]] std::string_view facts() const { return ticket_ ? std::string_view(ticket_->facts) : ""; }
    /// False if it may only be shown, to be sent again: its visitor's session or cookie is gone, or it is too old.
    [[nodiscard]] bool isCurrent() const { return isCurrent_; }
    /// Its form will answer it. After beginWork(), that form has refused it after all.
    void take() { stage_ = Stage::Taken; }
    /// From here on it counts as carried out however the page ends, unless the innermost `try` or one round it fails.
    void beginWork(std::string_view destination, bool isRepeatable);

    /// When the page has ended: puts the redirect or the 409 in the place of its output. False if that stays.
    bool settle();
    /// When all cookies are set.
    void writeReceipt();

    void leaveTry(std::size_t depth, bool hasFailed) override;
    void publish() override;

    /// The library's texts for the answers above, by their keys. Undefined for a page that has no forms.
    Value texts;

private:
    enum class Stage : std::uint8_t { Waiting, Taken, Working, Repeated };

    [[nodiscard]] std::string receiptId() const;
    /// The cookies of an answer may hold a new session's key. So they go only to a browser with the first request's.
    [[nodiscard]] std::string cookiePurpose() const;

    Services& services_;
    /// What the names of the form's controls start with.
    std::string formId_;
    std::optional<Ticket> ticket_;
    /// Only if the site has signed the ticket.
    std::optional<Receipts> receipts_;
    /// Of all fields that were sent.
    std::string digest_;
    std::string destination_;
    std::size_t workDepth_ = 0;
    Language pageLanguage_ = Language::Html;
    Stage stage_ = Stage::Waiting;
    bool isShowable_ = false;
    bool isCurrent_ = false;
    bool needsReceipt_ = false;
};

} // namespace heitml
