#include "services/forms/receipts.hpp"

#include "services/sql/databases.hpp"
#include "services/web/visitor_session.hpp"
#include "session/database_store.hpp"
#include "session/file_store.hpp"
#include "support/system/data_directory.hpp"

#include <algorithm>
#include <charconv>

namespace heitml {
namespace {

constexpr std::string_view receiptsPrefix = "heitml-receipts 1 ";
constexpr std::size_t mostReceipts = 50;

std::unique_ptr<session::Store> makeReceiptStore(Services& services, Ticket::Store store) {
    // The margin is for web servers whose clocks differ.
    constexpr std::chrono::seconds kept = Receipts::lifetime + std::chrono::hours(1);
    if (store == Ticket::Store::Files)
        return session::makeFileStore(services.heap,
                                      dataDirectory(services.config, services.request.documentRoot, true) + "/receipts",
                                      {kept, kept}, session::Ids::Lasting);
    auto& databases = services.part<Databases>();
    return session::makeDatabaseStore(services.heap,
                                      {databases.configured(), [&] { return databases.separate(); }, "heitml_receipts"},
                                      "", {kept, kept}, session::Ids::Lasting);
}

std::string takeWord(std::string_view& text) {
    const std::size_t end = std::min(text.find_first_of(" \n"), text.size());
    std::string word(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
    return word;
}

std::int64_t takeNumber(std::string_view& text) {
    const std::string word = takeWord(text);
    std::int64_t number = 0;
    std::from_chars(word.data(), word.data() + word.size(), number);
    return number;
}

} // namespace

Receipts::Receipts(Services& services, const Ticket& ticket)
    : services_(services), browser_(ticket.browser), store_(makeReceiptStore(services, ticket.store)) {
    giveUpWithClient(*store_, services.request);
    if (const Value record = store_->load(browser_); record.isString() && record.asString().size() > 0)
        read(record.asString().view());
    if (!ticket.subject.empty()) {
        turn_ = makeReceiptStore(services, ticket.store);
        giveUpWithClient(*turn_, services.request);
        turn_->load(ticket.subject);
    }
}

void Receipts::read(std::string_view record) {
    if (!record.starts_with(receiptsPrefix) || !record.ends_with('\n')) {
        services_.warn(concat("the receipts ", browser_, " are damaged, so forms drawn until now must be sent again"));
        forgotten_ = microsecondsOf(services_) - 1;
        // Or the form that is drawn next would meet the same fate.
        store_->prepare({browser_, concat(receiptsPrefix, forgotten_, " \n")});
        isPrepared_ = true;
        return;
    }
    record.remove_prefix(receiptsPrefix.size());
    forgotten_ = takeNumber(record);
    cookies_ = takeWord(record);
    while (!record.empty())
        receipts_.push_back({takeWord(record), takeNumber(record), takeWord(record)});
}

const Receipts::Receipt* Receipts::find(std::string_view id) const {
    const auto found = std::ranges::find(receipts_, id, &Receipt::id);
    return found != receipts_.end() ? &*found : nullptr;
}

bool Receipts::reachBackTo(std::int64_t drawnAt) const {
    return drawnAt > forgotten_ && std::chrono::microseconds(microsecondsOf(services_) - drawnAt) < lifetime;
}

void Receipts::prepare(Receipt receipt, std::string_view cookies) {
    receipts_.push_back(std::move(receipt));
    if (receipts_.size() > mostReceipts) {
        forgotten_ = std::max(forgotten_, receipts_.front().drawnAt);
        receipts_.erase(receipts_.begin());
    }
    std::string record = concat(receiptsPrefix, forgotten_, " ", cookies, "\n");
    for (const Receipt& kept : receipts_)
        record += concat(kept.id, " ", kept.drawnAt, " ", kept.answer, "\n");
    store_->prepare({browser_, record});
    isPrepared_ = true;
}

void Receipts::publish() {
    if (isPrepared_)
        store_->publish();
}

} // namespace heitml
