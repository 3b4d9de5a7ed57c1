// The visitor of a site's test: it keeps cookies and the present page, and follows redirects inside the site.
#pragma once

#include "cgi/develop/test/document.hpp"
#include "cgi/develop/test/submission.hpp"
#include "cgi/request/folder_server.hpp"
#include "heitml/data.hpp"

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace heitml::develop::testing {

class Visitor {
public:
    explicit Visitor(cgi::FolderServer& server) : server_(server) {}

    /// Gives the page where it ends, as an object for the test. Fails when a page does.
    Data go(Submission request);
    /// Fails before the first visit.
    [[nodiscard]] const Document& document() const;
    /// The present page, as an object for the test.
    [[nodiscard]] Data page() const;
    /// Keeps the response's mail and log. Fails when it is that of a page that failed.
    void observe(const Response& response, std::string_view what);
    void forget();

    /// Each as JSON, the oldest first.
    std::vector<std::string> mail;
    /// What the pages have logged.
    std::string log;

private:
    void fetch(const Submission& request);
    [[nodiscard]] bool isHtml() const;
    void keepCookie(std::string_view header);

    cgi::FolderServer& server_;
    std::map<std::string, std::string> cookies_;
    /// Its path and query.
    std::string url_ = "/";
    Response response_;
    std::optional<Document> document_;
};

} // namespace heitml::develop::testing
