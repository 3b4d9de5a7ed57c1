#include "services/http/curl.hpp"

#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/unicode.hpp"
#include "support/web/domain_names.hpp"
#include "support/web/percent_encoding.hpp"

#include <algorithm>
#include <cstdlib>
#include <new>

namespace heitml::curl {

Library::Library() : SharedLibrary({"libcurl.so.4", "libcurl-gnutls.so.4"}, "libcurl", "libcurl4") {
    if (curl_global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK)
        fail("libcurl cannot start");
}

const Library& library() {
    static const Library loaded;
    return loaded;
}

Url::Url() : handle_(library().curl_url(), library().curl_url_cleanup) {
    if (handle_ == nullptr)
        throw std::bad_alloc();
}

// NOLINTNEXTLINE(readability-make-member-function-const): the handle is the address
bool Url::moveTo(const std::string& text) {
    if (std::ranges::any_of(text, [](char character) { return isAscii(character) && character < ' '; }))
        return false;
    // A request line takes no blank or accent.
    const std::size_t slashes = text.find("//");
    const bool hasHost = slashes != std::string::npos && slashes == text.find_first_of("/?#");
    const std::string origin = text.substr(0, hasHost ? text.find_first_of("/?#", slashes + 2) : 0);
    const auto isPlain = [](char character) { return isAscii(character) && character != ' '; };
    const std::string encoded = origin + percentEncoded(std::string_view(text).substr(origin.size()), isPlain);
    if (library().curl_url_set(get(), CURLUPART_URL, encoded.c_str(), CURLU_NON_SUPPORT_SCHEME) != CURLUE_OK)
        return false;
    // libcurl would convert a host's accents only in a UTF-8 locale, and only after httphosts was checked.
    const std::optional<std::string> name = asciiDomain(host());
    return name && (*name == host() || library().curl_url_set(get(), CURLUPART_HOST, name->c_str(), 0) == CURLUE_OK);
}

std::string Url::part(CURLUPart which) const {
    char* text = nullptr;
    library().curl_url_get(get(), which, &text, CURLU_DEFAULT_PORT);
    const std::unique_ptr<void, void (*)(void*)> owner(text, library().curl_free);
    return text != nullptr ? lowerCase(text) : "";
}

std::string Url::scheme() const {
    return part(CURLUPART_SCHEME);
}

std::string Url::host() const {
    return part(CURLUPART_HOST);
}

std::string Url::hostAndPort() const {
    return concat(host(), ":", part(CURLUPART_PORT));
}

Transfer::Transfer(const Url& url, Budget& budget)
    : budget_(budget), handle_(library().curl_easy_init(), library().curl_easy_cleanup) {
    if (handle_ == nullptr)
        throw std::bad_alloc();
    set(CURLOPT_CURLU, url.get());
    set(CURLOPT_NOSIGNAL, 1L);
    set(CURLOPT_ERRORBUFFER, message_.data());
    set(CURLOPT_HEADERFUNCTION, receive<&Transfer::onHeaderLine>);
    set(CURLOPT_HEADERDATA, this);
    set(CURLOPT_WRITEFUNCTION, receive<&Transfer::onBody>);
    set(CURLOPT_WRITEDATA, this);
    set(CURLOPT_READFUNCTION, send);
    set(CURLOPT_READDATA, this);
    // Else a name server that is silent holds the request beyond its time. Older versions lack the option.
    library().curl_easy_setopt(handle_.get(), CURLOPT_QUICK_EXIT, 1L);
    if (const char* const authorities = std::getenv("SSL_CERT_FILE"))
        set(CURLOPT_CAINFO, authorities);
}

void Transfer::require(CURLcode code) {
    if (code != CURLE_OK)
        fail(concat("libcurl refuses an option: ", library().curl_easy_strerror(code)));
}

void Transfer::setList(CURLoption option, const std::vector<std::string>& items) {
    auto& list = lists_.emplace_back(nullptr, library().curl_slist_free_all);
    for (const std::string& item : items) {
        curl_slist* const head = library().curl_slist_append(list.get(), item.c_str());
        if (head == nullptr)
            throw std::bad_alloc();
        if (list == nullptr)
            list.reset(head);
    }
    set(option, list.get());
}

void Transfer::upload(std::string_view bytes) {
    unsent_ = bytes;
    set(CURLOPT_UPLOAD, 1L);
    set(CURLOPT_INFILESIZE_LARGE, static_cast<curl_off_t>(bytes.size()));
}

template <Transfer::Receiver Transfer::*receiver>
std::size_t Transfer::receive(char* bytes, std::size_t size, std::size_t count, void* transfer) {
    Transfer& self = *static_cast<Transfer*>(transfer);
    try {
        if (self.*receiver)
            (self.*receiver)({bytes, size * count});
        return size * count;
    } catch (...) {
        self.thrown_ = std::current_exception();
        return 0;
    }
}

std::size_t Transfer::send(char* buffer, std::size_t size, std::size_t count, void* transfer) {
    std::string_view& unsent = static_cast<Transfer*>(transfer)->unsent_;
    const std::size_t copied = unsent.copy(buffer, size * count);
    unsent.remove_prefix(copied);
    return copied;
}

void Transfer::perform(std::string_view what, std::chrono::milliseconds patience) {
    budget_.checkTime();
    const std::chrono::milliseconds left = budget_.timeLeft();
    // For libcurl, 0 means no limit.
    set(CURLOPT_TIMEOUT_MS, std::max<long>(std::min(patience, left).count(), 1));
    const CURLcode code = library().curl_easy_perform(handle_.get());
    if (thrown_)
        std::rethrow_exception(thrown_);
    if (code == CURLE_OPERATION_TIMEDOUT && left <= patience)
        budget_.failWaiting(what);
    if (code != CURLE_OK)
        fail(concat(
            what, " failed: ", printable(message_[0] != '\0' ? message_.data() : library().curl_easy_strerror(code))));
}

int Transfer::status() const {
    long code = 0;
    library().curl_easy_getinfo(handle_.get(), CURLINFO_RESPONSE_CODE, &code);
    return static_cast<int>(code);
}

} // namespace heitml::curl
