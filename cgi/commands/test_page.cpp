#include "cgi/commands/test_page.hpp"

#include "support/concat.hpp"

namespace heitml::cgi {

std::string testPageFor(std::string_view fileName) {
    std::string page = concat(testPrelude().front().text, "<include name=\"");
    for (const char character : fileName)
        page += character == '"' || character == '\\' || character == '&'
                    ? concat("&#", static_cast<int>(character), ";")
                    : std::string(1, character);
    return page + "\">";
}

} // namespace heitml::cgi
