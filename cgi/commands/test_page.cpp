#include "cgi/commands/test_page.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/names.hpp"
#include "support/system/files.hpp"

#include <algorithm>
#include <map>
#include <utility>

namespace heitml::cgi {
namespace {

std::string_view wordAtStartOf(std::string_view text) {
    return text.substr(0, static_cast<std::size_t>(std::ranges::find_if_not(text, isLetterOrDigit) - text.begin()));
}

std::vector<std::string_view> stepNames() {
    constexpr std::string_view keyword = "def ";
    std::vector<std::string_view> names;
    for (std::string_view rest = testPrelude().front().text; !rest.empty();)
        if (const std::string_view line = takeLine(rest); line.starts_with(keyword))
            names.push_back(wordAtStartOf(line.substr(keyword.size())));
    return names;
}

/// The words after a `<` that are close to a step's name, each with its hint.
std::map<std::string, std::string> nearSteps(std::string_view source) {
    constexpr std::size_t mostWords = 100;
    const std::vector<std::string_view> steps = stepNames();
    std::map<std::string, std::string> hints;
    for (std::size_t at = 0; (at = source.find('<', at)) != std::string_view::npos && hints.size() < mostWords;) {
        const std::string word = lowerCase(wordAtStartOf(source.substr(++at)));
        if (word.empty() || !isLetter(word.front()) || std::ranges::find(steps, word) != steps.end())
            continue;
        NearestName nearest(word);
        for (const std::string_view step : steps)
            nearest.consider(step);
        if (std::string hint = nearest.suggestion(); !hint.empty())
            hints[word] = std::move(hint);
    }
    return hints;
}

} // namespace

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

std::vector<Error> findMisspeltSteps(Engine& engine, Request request, const Config& config, const std::string& file) {
    constexpr std::size_t largestSource = std::size_t{16} << 20U;
    const auto hints = nearSteps(readFile(file, largestSource).value_or(FileContents()).bytes);
    if (hints.empty())
        return {};
    // Only the parser knows which of them are text. It names those if they are defined afterwards.
    std::string page = testPageFor(fileNameOf(file));
    for (const auto& [word, hint] : hints)
        page += concat("<def ", word, " ...></def>");
    request.source = std::move(page);
    std::vector<Error> errors;
    for (const Error& finding : engine.check(request, config)) {
        const std::string_view name = wordAtStartOf(std::string_view(finding.message).substr(1));
        const auto hint = hints.find(lowerCase(name));
        if (finding.isWarning && hint != hints.end() && !finding.notes.empty() &&
            finding.notes.back().location.file == request.page && finding.location.file != request.page)
            errors.push_back(
                {concat('<', name, "> is no step, so it is only text"), finding.location, hint->second, {}, {}});
    }
    return errors;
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
