#include "support/web/notices.hpp"

#include "support/concat.hpp"
#include "support/unicode.hpp"
#include "support/web/http.hpp"

namespace heitml {

std::string errorPageHead(int status) {
    return concat("<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
                  "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
                  "<meta name=\"color-scheme\" content=\"light dark\">\n<title>",
                  status, " ", reasonPhrase(status), "</title>\n");
}

std::string plainNotice(int status, std::string_view cause) {
    const std::string text = status == 403   ? "This address is not open to you."
                             : status == 404 ? "There is no page at this address."
                             : status < 500  ? concat("Nothing was done, because ", escapedForNotice(cause), ".")
                                             : "This page could not be shown. Please try again later.";
    return concat(errorPageHead(status), "<h1>", reasonPhrase(status), "</h1>\n<p>", text, "</p>\n");
}

std::string escapedForNotice(std::string_view text) {
    std::string html;
    for (const char character : printable(text))
        html += character == '<'   ? "&lt;"
                : character == '>' ? "&gt;"
                : character == '&' ? "&amp;"
                                   : std::string(1, character);
    return html;
}

} // namespace heitml
