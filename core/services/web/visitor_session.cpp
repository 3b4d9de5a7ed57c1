#include "services/web/visitor_session.hpp"

#include "services/sql/databases.hpp"
#include "services/web/kept_pages.hpp"
#include "services/web/response.hpp"
#include "session/database_store.hpp"
#include "session/file_store.hpp"
#include "session/record.hpp"
#include "support/digest.hpp"
#include "support/system/data_directory.hpp"
#include "support/system/files.hpp"
#include "support/system/site_records.hpp"
#include "support/web/headers.hpp"
#include "support/web/http.hpp"

#include <algorithm>
#include <vector>

namespace heitml {
namespace {

constexpr std::size_t keyBytes = 16;

bool isKey(std::string_view text) {
    return text.size() == 2 * keyBytes && text.find_first_not_of("0123456789abcdef") == std::string_view::npos;
}

struct Offer {
    std::string_view key;
    bool hasOwnName;
};

/// The cookies that could hold a key. A browser sends several when one was set for another path or a parent domain.
std::vector<Offer> offeredKeys(const Services& services) {
    constexpr std::size_t mostOffers = 32;
    std::vector<Offer> offers;
    const std::string_view ownName = services.config.sessionCookie;
    const auto addNamed = [&](std::string_view wanted) {
        for (const auto& [name, value] : services.request.cookies)
            if (name == wanted && offers.size() < mostOffers && isKey(value))
                offers.push_back({value, name == ownName});
    };
    addNamed(ownName);
    // A name that only adds to the usual one, as those of `heitml serve` do, takes over its sessions.
    if (ownName != usualSessionCookie && ownName.starts_with(usualSessionCookie))
        addNamed(usualSessionCookie);
    return offers;
}

constexpr std::string_view browserCookieSuffix = "_browser";
/// In the list of pages, what no page is called. Its object has the browser that the session began with, as `guest`.
constexpr std::string_view guestPath;

/// Empty when there is none.
std::string_view offeredBrowserKey(const Services& services) {
    for (const auto& [name, value] : services.request.cookies)
        if (isKey(value) && name == concat(services.config.sessionCookie, browserCookieSuffix))
            return value;
    return {};
}

constexpr char guestMark = 'g';
constexpr char sessionMark = 's';

/// Whom the web server has let in counts too, since a change of that user changes no cookie.
std::string userSuffix(const Services& services) {
    const std::string_view user = services.variable("REMOTE_USER").value_or("");
    return user.empty() ? "" : "-" + digestOf(user);
}

/// Pages show it, so it must be neither the key nor the name of its record.
std::string publicNameOf(std::string_view key) {
    return digestOf(concat("visitor ", key));
}

std::string visitorNamed(const Services& services, char mark, std::string_view name) {
    return concat(mark, name, userSuffix(services));
}

bool isPairEndingInObject(const Value& value) {
    return value.isObject() && value.asObject().size() == 2 && value.asObject()[1].isObject();
}

std::unique_ptr<session::Store> makeStore(Services& services) {
    const Config& config = services.config;
    const std::string& root = services.request.documentRoot;
    const session::Timeouts timeouts{std::chrono::seconds(config.sessionTimeout),
                                     std::chrono::seconds(std::max(config.sessionTimeout, config.rootSessionTimeout))};
    if (config.sessionStore == Config::SessionStore::Database) {
        auto& databases = services.part<Databases>();
        // The servers of one site may keep it in different folders, so a database server is taken to hold one site.
        const bool isLocal = databases.configured().system() == db::System::Sqlite;
        return session::makeDatabaseStore(services.heap, {databases.configured(), [&] { return databases.separate(); }},
                                          isLocal ? sessionScope(config, root) : "", timeouts);
    }
    const std::string scope = sessionScope(config, root);
    return session::makeFileStore(services.heap, sessionsFolder(dataDirectory(config, root, true), scope), timeouts);
}

} // namespace

VisitorSession::VisitorSession(Services& services)
    : services_(services),
      classes_(services.heap.budget, [&services](std::string_view key) { return services.findClass(key); }),
      browserKey_(offeredBrowserKey(services)), variables_(makeObject(services.heap)),
      pages_(makeObject(services.heap)) {
    for (const Offer& offer : offeredKeys(services)) {
        load(offer.key);
        if (!loadedKey_.empty()) {
            hasOwnCookie_ = offer.hasOwnName;
            break;
        }
    }
}

void VisitorSession::load(std::string_view key) {
    const std::string id = digestOf(key);
    Value record = store().load(id);
    if (record.isUndefined())
        return;
    try {
        adopt(session::decodeRecord(services_.heap, record.asString().view(), classes_));
    } catch (const session::DamagedRecord& damage) {
        services_.warn(concat("the session record ", id, " is damaged (", damage.what(), "); starting afresh"));
        return;
    }
    key_ = loadedKey_ = key;
    isLarge_ = record.asString().size() >= largeSession;
    loadedRecord_ = std::move(record);
}

void VisitorSession::adopt(const Value& root) {
    const Object& parts = root.asObject();
    const auto isListing = [](const Value& entry) {
        return isPairEndingInObject(entry) && entry.asObject()[0].isString();
    };
    // Only the root may refer to the list and only the list to its pairs, or a page could change their form later.
    const auto isPrivateListing = [&](const Value& entry) {
        return isListing(entry) && entry.asObject().references == 1;
    };
    if (!isPairEndingInObject(root) || !parts[0].isObject() || parts.references != 1 ||
        parts[1].asObject().references != 1 || !std::ranges::all_of(parts[1].asObject().values(), isPrivateListing))
        throw session::DamagedRecord("its objects are not those of a session");
    variables_ = parts[0];
    hadVariables_ = variables_.asObject().size() > 0;
    pages_ = parts[1];
}

session::Store& VisitorSession::store() {
    if (store_ == nullptr) {
        store_ = makeStore(services_);
        giveUpWithClient(*store_, services_.request);
    }
    return *store_;
}

const std::string& VisitorSession::key() {
    if (key_.empty())
        key_ = hexadecimalOf(randomBytes(keyBytes));
    return key_;
}

const Value& VisitorSession::keepPage() {
    try {
        openPage(pages_.asObject(), pagePath(services_.request), classes_);
    } catch (const session::DamagedRecord& damage) {
        services_.warn(concat("what the session kept for this page is damaged (", damage.what(), "); starting afresh"));
    }
    if (const Value* const listed = findListed(pages_.asObject(), pagePath(services_.request))) {
        isPageListed_ = true;
        return page_ = *listed;
    }
    return page_ = makeObject(services_.heap, &services_.machine().program.pageClass());
}

Value VisitorSession::otherPages() const {
    Value others = makeObject(services_.heap);
    services_.heap.budget.spend(pages_.asObject().size());
    for (const Value& entry : pages_.asObject().values())
        if (const Value& page = entry.asObject()[1];
            !page.isIdentical(page_) && entry.asObject()[0].asString().view() != guestPath)
            others.asObject().append(page);
    return others;
}

bool VisitorSession::hasReasonToStart() const {
    return mode != Mode::Accept &&
           (hasGivenToken_ || variables_.asObject().size() > 0 || (keepsPage() && page_.asObject().size() > 0));
}

bool VisitorSession::isActive() const {
    return hasReasonToStart() || (!hasEnded_ && (!loadedKey_.empty() || mode == Mode::Create));
}

std::string VisitorSession::formToken() {
    hasGivenToken_ = true;
    return digestOf(concat("form token ", key()));
}

std::string VisitorSession::browser() {
    if (browserKey_.empty()) {
        browserKey_ = hexadecimalOf(randomBytes(keyBytes));
        hasNewBrowserKey_ = true;
    }
    return publicNameOf(browserKey_);
}

std::string VisitorSession::visitor() {
    return remains() ? visitorNamed(services_, sessionMark, publicNameOf(key()))
                     : visitorNamed(services_, guestMark, browser());
}

std::vector<std::string> VisitorSession::acceptedVisitors() const {
    std::vector<std::string> visitors;
    if (!loadedKey_.empty())
        visitors.push_back(visitorNamed(services_, sessionMark, publicNameOf(loadedKey_)));
    if (browserKey_.empty())
        return visitors;
    const std::string browser = publicNameOf(browserKey_);
    const Value* const start = findListed(pages_.asObject(), guestPath);
    const Value* const guest = start != nullptr ? start->asObject().find("guest") : nullptr;
    if (loadedKey_.empty() || (guest != nullptr && guest->isString() && guest->asString().view() == browser))
        visitors.push_back(visitorNamed(services_, guestMark, browser));
    return visitors;
}

VisitorSession::Standing VisitorSession::standingOf(std::string_view visitor) const {
    if (std::ranges::count(acceptedVisitors(), visitor) > 0)
        return Standing::Same;
    const bool wasGuest =
        !visitor.empty() && visitor == visitorNamed(services_, guestMark, visitor.substr(1, 2 * keyBytes));
    const bool hasExpired = std::ranges::any_of(offeredKeys(services_), [&](const Offer& offer) {
        return visitor == visitorNamed(services_, sessionMark, publicNameOf(offer.key));
    });
    return loadedKey_.empty() && (wasGuest || hasExpired) ? Standing::Lapsed : Standing::Other;
}

void VisitorSession::noteGuest() {
    Object& pages = pages_.asObject();
    if (isRenewed_ || hasEnded_) {
        for (std::uint32_t index = pages.size(); index-- > 0;)
            if (pages[index].asObject()[0].asString().view() == guestPath)
                pages.remove(index);
    } else if (loadedKey_.empty() && !browserKey_.empty() && findListed(pages, guestPath) == nullptr) {
        Heap& heap = services_.heap;
        Value start = makeObject(heap);
        start.asObject().set("guest", makeString(heap, browser()));
        pages.append(makePair(heap, makeString(heap, guestPath), std::move(start)));
    }
}

void VisitorSession::renew() {
    key_.clear();
    isRenewed_ = true;
}

void VisitorSession::rollBack(const Mark& mark) {
    key_ = mark.key;
    isPageListed_ = mark.isPageListed;
    hasGivenToken_ = mark.hasGivenToken;
    hasEnded_ = mark.hasEnded;
    isRenewed_ = mark.isRenewed;
}

void VisitorSession::end() {
    variables_.asObject().resize(0);
    pages_.asObject().resize(0);
    if (keepsPage())
        page_.asObject().resize(0);
    key_.clear();
    isPageListed_ = false;
    hasGivenToken_ = false;
    hasEnded_ = true;
}

std::string VisitorSession::encode() {
    Heap& heap = services_.heap;
    const Value root = makePair(heap, variables_, pages_);
    if (keepsPage() && !isPageListed_) {
        // An empty `page` alone is no change. With other changes it is listed, since they may refer to it.
        if (page_.asObject().size() == 0 && loadedRecord_.isString())
            if (std::string record = session::encodeRecord(root.asObject()); record == loadedRecord_.asString().view())
                return record;
        pages_.asObject().append(makePair(heap, makeString(heap, pagePath(services_.request)), page_));
        isPageListed_ = true;
    }
    const bool hasDrawings = hasOpenDrawings(pages_.asObject());
    if (!hasDrawings || !isLarge_) {
        std::string record = session::encodeRecord(root.asObject());
        if (!hasDrawings || record.size() < largeSession)
            return record;
    }
    if (!closedAs_)
        boundDrawings(pages_.asObject(), page_, classes_);
    isLarge_ = true;
    return session::encodeRecord(
        makePair(heap, variables_, withPagesPacked(pages_.asObject(), variables_.asObject())).asObject());
}

void VisitorSession::resetBeforeSaving(Value object, Value name, Value value) {
    if (resets_.isUndefined())
        resets_ = makeObject(services_.heap);
    for (Value* part : {&object, &name, &value})
        resets_.asObject().append(std::move(*part));
}

void VisitorSession::applyResets() {
    for (auto rest = resets_.isObject() ? resets_.asObject().values() : std::span<Value>(); !rest.empty();
         rest = rest.subspan(3))
        rest[0].asObject().set(rest[1].asString(), rest[2]);
    for (const auto& [holder, name] : detached_) {
        if (Value* const field = holder.asObject().find(name.asString()); field != nullptr && field->isObject()) {
            Value copy = makeObject(services_.heap, field->asObject().objectClass());
            copy.asObject().merge(field->asObject());
            *field = std::move(copy);
        }
    }
    resets_ = Value();
    detached_.clear();
}

void VisitorSession::save(void (session::Store::*step)(const session::Store::Update&), std::string& record) {
    applyResets();
    if (remains()) {
        noteGuest();
        record = encode();
        const bool isUnchanged = key() == loadedKey_ && record == loadedRecord_.asString().view();
        // A client that has sent any cookie is known to keep them.
        (store().*step)({digestOf(key()), record, isUnchanged, services_.request.cookies.empty()});
    } else if (store_ != nullptr) {
        (*store_.*step)({});
    }
}

void VisitorSession::close() {
    if (closedAs_)
        return;
    std::string record;
    save(&session::Store::close, record);
    store_.reset();
    closedAs_ = remains() ? key() + record : "";
    hasSavedEarly_ = *closedAs_ != (loadedKey_.empty() ? "" : concat(loadedKey_, loadedRecord_.asString().view()));
}

void VisitorSession::prepare() {
    if (closedAs_) {
        applyResets();
        if (*closedAs_ != (remains() ? key() + encode() : ""))
            fail("the page changed the session after sessionclose()",
                 "call it after the last change to se or page, and after any form of editions 1 and 2");
    } else {
        std::string record;
        save(&session::Store::prepare, record);
    }
    addHeaders();
}

void VisitorSession::addHeaders() {
    auto& headers = services_.response.headers;
    const std::string& cookieName = services_.config.sessionCookie;
    if (remains() ? key_ != loadedKey_ || !hasOwnCookie_ : !loadedKey_.empty())
        addOwnCookie(services_, cookieName, remains() ? key_ : "; Max-Age=0");
    if (hasNewBrowserKey_)
        addOwnCookie(services_, concat(cookieName, browserCookieSuffix), browserKey_);
    if (hadVariables_ || variables_.asObject().size() > 0)
        keepFromHistory(services_);
    // Chromium restores even a no-store page for Back unless it has seen a cookie change since, and it miscounts the
    // changes for a page that a log-in's redirect led to.
    if (hadVariables_ && hasEnded_)
        addDefaultHeader(headers, "Clear-Site-Data", "\"cache\"");
    // The response depends on who asked, so a shared cache must not hand it to the next visitor.
    addDefaultHeader(headers, "Cache-Control", "private, no-cache");
}

void VisitorSession::publish() {
    if (store_ != nullptr)
        store_->publish();
}

void keepFromHistory(Services& services) {
    addDefaultHeader(services.response.headers, "Cache-Control", "private, no-cache, no-store");
}

std::string_view pagePath(const Request& request) {
    const std::string_view path = request.page;
    const std::string& root = request.documentRoot;
    return root != "/" && isInside(path, root) ? path.substr(root.size() + 1) : path;
}

std::string offeredIdentity(const Services& services) {
    std::string keys(offeredBrowserKey(services));
    for (const Offer& offer : offeredKeys(services))
        keys += concat(" ", offer.key);
    return keys;
}

void giveUpWithClient(session::Store& store, const Request& request) {
    if (!request.hasClientGone)
        return;
    store.onWaiting = [&request] {
        if (!request.hasClientGone())
            return;
        Failure failure("the request was dropped: its client went away while it waited for another request");
        failure.isLimit = true;
        failure.status = statusOfAbandoned;
        throw Failure(std::move(failure));
    };
}

Value openSessionObject(Services& services) {
    return services.part<VisitorSession>().variables();
}

void lockSessionFirst(Services& services) {
    if (services.machine().program.mayUseSession && !offeredKeys(services).empty())
        services.part<VisitorSession>();
}

void restorePage(Services& services) {
    services.machine().setGlobal(Global::Page, services.part<VisitorSession>().keepPage());
}

} // namespace heitml
