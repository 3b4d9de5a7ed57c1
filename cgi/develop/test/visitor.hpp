// A visitor of a site's test: it keeps cookies and the present page, and follows redirects inside the site.
#pragma once

#include "cgi/develop/test/cookie_jar.hpp"
#include "cgi/develop/test/document.hpp"
#include "cgi/develop/test/submission.hpp"
#include "cgi/develop/test/transcript.hpp"
#include "cgi/request/folder_server.hpp"
#include "heitml/data.hpp"

#include <optional>
#include <string>

namespace heitml::develop::testing {

class Visitor {
public:
    Visitor(cgi::FolderServer& server, Transcript& transcript) : server_(server), transcript_(transcript) {}

    /// Gives the page where it ends, as an object for the test. Fails when a page does.
    Data go(Submission request);
    /// Fails before the first visit.
    [[nodiscard]] const Document& document() const;
    /// The present page, as an object for the test.
    [[nodiscard]] Data page() const;

private:
    void fetch(const Submission& request);
    [[nodiscard]] bool isHtml() const;

    cgi::FolderServer& server_;
    Transcript& transcript_;
    CookieJar cookies_;
    /// Its path and query.
    std::string url_ = "/";
    Response response_;
    std::optional<Document> document_;
};

} // namespace heitml::develop::testing
