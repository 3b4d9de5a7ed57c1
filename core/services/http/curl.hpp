// libcurl, loaded on first use, for HTTP and SMTP. A transfer verifies certificates and ends with the budget.
#pragma once

#include "support/budget.hpp"
#include "support/system/shared_library.hpp"

#define CURL_DISABLE_TYPECHECK
#include <curl/curl.h>

#include <array>
#include <chrono>
#include <exception>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace heitml::curl {

struct Library : SharedLibrary {
    Library();

    HEITML_IMPORT(curl_easy_cleanup);
    HEITML_IMPORT(curl_easy_getinfo);
    HEITML_IMPORT(curl_easy_init);
    HEITML_IMPORT(curl_easy_perform);
    HEITML_IMPORT(curl_easy_setopt);
    HEITML_IMPORT(curl_easy_strerror);
    HEITML_IMPORT(curl_free);
    HEITML_IMPORT(curl_global_init);
    HEITML_IMPORT(curl_slist_append);
    HEITML_IMPORT(curl_slist_free_all);
    HEITML_IMPORT(curl_url);
    HEITML_IMPORT(curl_url_cleanup);
    HEITML_IMPORT(curl_url_get);
    HEITML_IMPORT(curl_url_set);
};

const Library& library();

/// An address as libcurl itself reads it, so that the host that was checked is the host that is reached.
class Url {
public:
    Url();

    /// The text may be relative to the present address. False when it is no URL.
    [[nodiscard]] bool moveTo(const std::string& text);
    /// In lower case.
    [[nodiscard]] std::string scheme() const;
    /// In lower case; an IPv6 address has its brackets.
    [[nodiscard]] std::string host() const;
    [[nodiscard]] bool isLoopback() const {
        return host() == "localhost" || host() == "127.0.0.1" || host() == "[::1]";
    }
    /// With the scheme's own port if none is written. It holds no password or token, so messages may show it.
    [[nodiscard]] std::string hostAndPort() const;
    [[nodiscard]] CURLU* get() const { return handle_.get(); }

private:
    [[nodiscard]] std::string part(CURLUPart which) const;

    std::unique_ptr<CURLU, void (*)(CURLU*)> handle_;
};

class Transfer {
public:
    using Receiver = std::function<void(std::string_view)>;

    /// The URL outlives the transfer.
    Transfer(const Url& url, Budget& budget);
    Transfer(const Transfer&) = delete;
    Transfer& operator=(const Transfer&) = delete;

    template <class Argument>
    void set(CURLoption option, Argument argument) {
        require(library().curl_easy_setopt(handle_.get(), option, argument));
    }
    void setList(CURLoption option, const std::vector<std::string>& items);
    /// The bytes outlive the transfer.
    void upload(std::string_view bytes);

    /// Fails with "`what`: the cause". What a receiver throws comes out here.
    void perform(std::string_view what, std::chrono::milliseconds patience);
    [[nodiscard]] int status() const;

    Receiver onHeaderLine;
    Receiver onBody;

private:
    static void require(CURLcode code);
    template <Receiver Transfer::*receiver>
    static std::size_t receive(char* bytes, std::size_t size, std::size_t count, void* transfer);
    static std::size_t send(char* buffer, std::size_t size, std::size_t count, void* transfer);

    Budget& budget_;
    std::string_view unsent_;
    std::exception_ptr thrown_;
    std::array<char, CURL_ERROR_SIZE> message_{};
    std::vector<std::unique_ptr<curl_slist, void (*)(curl_slist*)>> lists_;
    std::unique_ptr<CURL, void (*)(CURL*)> handle_;
};

} // namespace heitml::curl
