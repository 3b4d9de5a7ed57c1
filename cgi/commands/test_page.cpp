#include "cgi/commands/test_page.hpp"

#include "support/concat.hpp"
#include "support/system/files.hpp"

#include <utility>

namespace heitml::cgi {

std::string testPageFor(std::string_view fileName) {
    std::string page = concat(testPrelude().front().text, "<include name=\"");
    for (const char character : fileName)
        page += character == '"' || character == '\\' || character == '&'
                    ? concat("&#", static_cast<int>(character), ";")
                    : std::string(1, character);
    return page + "\">";
}

void wrapInTestPage(Request& request) {
    request.source = testPageFor(fileNameOf(request.page));
    request.page = joinPath(directoryOf(request.page), testPageName);
}

void defineTestStep(Engine& engine, Engine::Callback step) {
    engine.define("teststep", "name, arguments?", std::move(step));
}

Error seenFromTest(Error error, const std::string& testPage) {
    if (constexpr std::string_view prefix = "teststep: "; error.message.starts_with(prefix))
        error.message.erase(0, prefix.size());
    while (error.location.file == testPage && !error.notes.empty()) {
        error.location = error.notes.front().location;
        error.notes.erase(error.notes.begin());
    }
    std::erase_if(error.notes, [&](const Error::Note& note) { return note.location.file == testPage; });
    return error;
}

} // namespace heitml::cgi
