#include "services/forms/submission.hpp"

#include "services/forms/unsaved_page.hpp"
#include "services/web/flash.hpp"
#include "services/web/response.hpp"
#include "services/web/visitor_session.hpp"
#include "support/digest.hpp"
#include "support/web/headers.hpp"

#include <algorithm>

namespace heitml {
namespace {

/// A form that an older edition drew has this control, and must not be passed over in silence either.
constexpr std::string_view drawingField = "._drawing";

const Request::Field* findTicketField(const Request& request) {
    const auto found = std::ranges::find_if(request.fields, [](const Request::Field& field) {
        return field.name.ends_with(drawingField) || (field.name.ends_with(ticketField) && Ticket::read(field.value));
    });
    return found != request.fields.end() ? &*found : nullptr;
}

/// The same for a double click or a resend, and for nothing else.
std::string digestOfFields(const Services& services) {
    std::string digests = digestOf(ownAddress(services));
    for (const Request::Field& field : services.request.fields) {
        services.heap.budget.spendOnBytes(field.value.size());
        digests +=
            digestOf(concat(digestOf(field.name), digestOf(field.value), field.upload ? field.upload->filename : ""));
    }
    return digestOf(digests);
}

} // namespace

Submission* Submission::open(Services& services) {
    // The error page for a submission that failed must not try it again.
    const bool hasFailed = services.reportedError != nullptr && services.reportedError->status != 404;
    if (services.request.fields.empty() || hasFailed || services.variable("REQUEST_METHOD") != "POST" ||
        findTicketField(services.request) == nullptr)
        return nullptr;
    return &services.part<Submission>();
}

Submission::Submission(Services& services) : services_(services) {
    const Request::Field& field = *findTicketField(services.request);
    formId_ = field.name.substr(0, field.name.rfind('.'));
    ticket_ = Ticket::read(field.value);
    // What another site has the browser send was not typed by its visitor, and is not shown in this site's name.
    const bool isFromElsewhere = services.variable("HTTP_SEC_FETCH_SITE") == "cross-site";
    if (ticket_ && isFromElsewhere)
        ticket_->facts.clear();
    if (!ticket_ || isFromElsewhere || !Ticket::isSigned(field.value, services.part<SiteSecret>()))
        return;
    digest_ = digestOfFields(services);
    // Every request takes its locks in this order: receipts, subject, session, the database's own.
    receipts_.emplace(services, *ticket_);
    if (receipts_->find(receiptId()) != nullptr)
        return;
    using enum VisitorSession::Standing;
    const VisitorSession::Standing standing = services.part<VisitorSession>().standingOf(ticket_->visitor);
    isShowable_ = standing != Other;
    isCurrent_ = standing == Same && receipts_->reachBackTo(ticket_->drawnAt);
}

std::string Submission::receiptId() const {
    return services_.part<SiteSecret>().sign("receipt", digest_);
}

std::string Submission::cookiePurpose() const {
    return concat("cookies ", digest_, " ", offeredIdentity(services_));
}

bool Submission::answerIfRepeat() {
    const Receipts::Receipt* const receipt = receipts_ ? receipts_->find(receiptId()) : nullptr;
    if (receipt == nullptr)
        return false;
    stage_ = Stage::Repeated;
    const SiteSecret& secret = services_.part<SiteSecret>();
    const std::string answer = secret.unseal("answer " + digest_, receipt->answer).value_or("");
    const std::size_t end = std::min(answer.find('\n'), answer.size());
    setRedirect(services_, end > 0 ? answer.substr(0, end) : ownAddress(services_), 303);
    // A file cannot be given again, and a later submission may have undone this one. Neither must pass for a success.
    if (end == 0 || !receipts_->isLatest(*receipt)) {
        addFlash(services_, std::string_view(answer).substr(std::min(end + 1, answer.size())));
        return true;
    }
    const std::string cookies = secret.unseal(cookiePurpose(), receipts_->latestCookies()).value_or("");
    for (std::size_t start = 0, stop = 0; (stop = cookies.find('\n', start)) != std::string::npos; start = stop + 1)
        services_.response.headers.emplace_back("Set-Cookie", cookies.substr(start, stop - start));
    return true;
}

const Ticket* Submission::ticketFor(std::string_view identity) const {
    const bool isOwn =
        stage_ == Stage::Waiting && isShowable_ && ticket_ && ticket_->form == formDigest(services_, identity);
    return isOwn ? &*ticket_ : nullptr;
}

void Submission::beginWork(std::string_view destination, bool isRepeatable) {
    stage_ = Stage::Working;
    workDepth_ = services_.machine().tryDepth();
    destination_ = destination;
    pageLanguage_ = services_.machine().pageOutput().sink.context.language;
    needsReceipt_ = !isRepeatable;
}

void Submission::leaveTry(std::size_t depth, bool hasFailed) {
    if (stage_ != Stage::Working || depth > workDepth_)
        return;
    workDepth_ = depth - 1;
    if (hasFailed)
        take();
}

bool Submission::settle() {
    Response& response = services_.response;
    const std::string location(headerIn(response.headers, "Location"));
    // A form that was refused shows the input, unless a redirect further down drops that.
    if (stage_ == Stage::Waiting || (stage_ == Stage::Taken && !location.empty())) {
        const bool isForged = ticket_ && !receipts_;
        writeUnsavedPage(services_,
                         {formId_, ticket_ ? ticket_->facts : "", location.empty() ? ownAddress(services_) : location,
                          texts, receipts_ && !isShowable_});
        response.status = isForged ? 403 : 409;
        return true;
    }
    if (stage_ != Stage::Working)
        return false;
    // The work has answered with a file or with data.
    const Language language = services_.machine().pageOutput().sink.context.language;
    if (location.empty() &&
        (language != pageLanguage_ || findHeader(response.headers, "Content-Disposition") != nullptr))
        return false;
    setRedirect(services_, location.empty() ? destination_ : location, 303);
    return true;
}

void Submission::writeReceipt() {
    if (stage_ != Stage::Working || !needsReceipt_ || !receipts_ || !ticket_)
        return;
    const HttpHeaders& headers = services_.response.headers;
    std::string cookies;
    for (const auto& [name, value] : headers)
        if (equalsIgnoringCase(name, "Set-Cookie"))
            cookies += value + '\n';
    const SiteSecret& secret = services_.part<SiteSecret>();
    const std::string answer = concat(headerIn(headers, "Location"), "\n", visitorText(texts, "alreadySent"));
    receipts_->prepare({receiptId(), ticket_->drawnAt, secret.seal("answer " + digest_, answer)},
                       secret.seal(cookiePurpose(), cookies));
}

void Submission::publish() {
    if (receipts_)
        receipts_->publish();
}

} // namespace heitml
