#include "cgi/develop/test/prelude.hpp"

#include "support/concat.hpp"

namespace heitml::testing {

std::string testPageFor(std::string_view fileName) {
    std::string page = concat(testPrelude().front().text, "<include name=\"");
    for (const char character : fileName)
        page += character == '"' || character == '\\' || character == '&'
                    ? concat("&#", static_cast<int>(character), ";")
                    : std::string(1, character);
    return page + "\">";
}

} // namespace heitml::testing
