// `heitml test`: runs each tests/*.heitml of a site as a page that has the functions of prelude.hei.
#include "cgi/command_line.hpp"
#include "cgi/commands/terminal.hpp"
#include "cgi/commands/test_page.hpp"
#include "cgi/develop/test/form.hpp"
#include "cgi/develop/test/scratch_data.hpp"
#include "cgi/develop/test/visitor.hpp"
#include "cgi/develop/tools.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace heitml::develop {

namespace testing {
namespace {

using Arguments = std::vector<Data>;

/// Null counts as an empty one.
DataObject objectIn(const Data& data, std::string_view what) {
    if (!std::holds_alternative<std::nullptr_t>(data) && !std::holds_alternative<DataObject>(data))
        fail(concat(what, " must be an object"));
    return std::holds_alternative<DataObject>(data) ? std::get<DataObject>(data) : DataObject();
}

std::string stringIn(const Data& data, std::string_view what) {
    if (!std::holds_alternative<std::string>(data))
        fail(concat(what, " must be a string"));
    return std::get<std::string>(data);
}

Submission requestFrom(const Arguments& arguments) {
    enum Parameter : std::size_t { Url, Fields, Method, Content, Type, Headers };
    Submission request{upperCase(stringIn(arguments[Method], "the method")), stringIn(arguments[Url], "the URL")};
    for (const auto& [name, value] : objectIn(arguments[Headers], "'headers'"))
        request.headers.emplace_back(name, stringIn(value, "a header"));
    if (const auto* const type = std::get_if<std::string>(&arguments[Type]))
        request.headers.emplace_back("Content-Type", *type);
    if (!std::holds_alternative<std::nullptr_t>(arguments[Content]))
        request.body = stringIn(arguments[Content], "the body");
    addFields(request, objectIn(arguments[Fields], "'fields'"));
    return request;
}

void defineSteps(Engine& engine, Visitor& visitor, int& expectations) {
    engine.define("testvisit", "url, fields, method, body, type, headers",
                  [&](const Arguments& arguments) { return visitor.go(requestFrom(arguments)); });
    engine.define("testclick", "link", [&](const Arguments& arguments) {
        return visitor.go({"GET", visitor.document().linkTarget(stringIn(arguments[0], "the link"))});
    });
    engine.define("testsubmit", "button, fields", [&](const Arguments& arguments) {
        return visitor.go(
            submitForm(visitor.document(), stringIn(arguments[0], "the button"), objectIn(arguments[1], "'fields'")));
    });
    engine.define("testforget", "", [&](const Arguments& /*none*/) {
        visitor.forget();
        return Data();
    });
    engine.define("testpage", "", [&](const Arguments& /*none*/) { return visitor.page(); });
    engine.define("testcount", "", [&](const Arguments& /*none*/) { return ++expectations; });
    engine.define("testmail", "", [&](const Arguments& /*none*/) {
        std::string list;
        for (const std::string& message : visitor.mail)
            list += concat(list.empty() ? "" : ",", message);
        return concat("[", list, "]");
    });
}

/// The prelude and the runner's functions are nothing that the test's author knows, so only the test's own call is
/// named.
Error seenFromTest(Error error, const std::string& prelude) {
    if (const std::size_t colon = error.message.find(": ");
        error.message.starts_with("test") && colon < error.message.find(' '))
        error.message.erase(0, colon + 2);
    while (error.location.file == prelude && !error.notes.empty()) {
        error.location = error.notes.front().location;
        error.notes.erase(error.notes.begin());
    }
    std::erase_if(error.notes, [&](const Error::Note& note) { return note.location.file == prelude; });
    return error;
}

/// Gives what there is to say of a failure, or nothing.
std::string runTest(const std::string& root, const std::string& name, Config config, const std::string& program) {
    const ScratchData data(config);
    const auto isolate = [&](Request& request, Config& usual) {
        data.divert(usual);
        request.trace = request.holdsMail = true;
    };
    cgi::FolderServer server(root, 80, program, isolate);
    Visitor visitor(server);
    int expectations = 0;
    Engine engine;
    defineSteps(engine, visitor, expectations);
    engine.define("testjob", "file", [&](const Arguments& arguments) {
        const std::string file = stringIn(arguments[0], "the job's file");
        Request job = cgi::requestForFile(joinPath(root, file), root);
        if (!FileStamp::of(job.page).exists())
            fail(concat("there is no file ", job.page));
        std::vector<std::string> warnings;
        Config usual = cgi::configForCommand(job, program, warnings);
        isolate(job, usual);
        usual.errorPage.clear();
        const Response response = Engine().render(std::move(job), usual);
        visitor.observe(response, file);
        return std::string(response.body.view());
    });

    Request request;
    request.page = concat(root, "/tests/", cgi::testPageName);
    request.documentRoot = root;
    request.source = cgi::testPageFor(name);
    isolate(request, config);
    config.errorPage.clear();
    // Each page has the site's limit, and a test visits many.
    config.maxTime *= 10;
    const Response response = engine.render(request, config);
    if (response.error)
        return seenFromTest(*response.error, request.page).describe(cgi::wantsColour()) +
               (visitor.log.empty() ? "" : "The pages logged:\n" + visitor.log);
    return expectations > 0 ? "" : concat(root, "/tests/", name, ": error: the test states no expectation\n");
}

std::vector<std::string> testsIn(const std::string& folder) {
    std::vector<std::string> names;
    if (const auto listing = openFolder(folder); listing != nullptr)
        while (const dirent* const entry = readdir(listing.get()))
            if (const std::string_view name = entry->d_name; name.ends_with(".heitml") && !name.starts_with('.'))
                names.emplace_back(name);
    if (names.empty())
        fail(concat("there are no tests: no file in ", folder, " ends in .heitml"));
    std::ranges::sort(names);
    return names;
}

} // namespace
} // namespace testing

int runTests(cgi::Arguments arguments, const std::string& program) {
    const cgi::Options options(arguments);
    if (options.operands().size() > 1)
        throw cgi::UsageError("only one site can be tested");
    const std::string path = normalPath(options.operands().empty() ? "." : options.operands().front());
    const bool isOneTest = FileStamp::of(path).exists();
    if (isOneTest && fileNameOf(directoryOf(path)) != "tests")
        throw cgi::UsageError(concat(path, " is neither a site's folder nor a file in its folder tests"));
    Request site = cgi::requestForFolder(isOneTest ? directoryOf(directoryOf(path)) : path);
    std::vector<std::string> warnings;
    const Config config = cgi::configForCommand(site, program, warnings);
    for (const std::string& warning : warnings)
        writeAll(STDERR_FILENO, warning + "\n");

    const std::vector<std::string> names =
        isOneTest ? std::vector{std::string(fileNameOf(path))} : testing::testsIn(site.documentRoot + "/tests");
    std::size_t failures = 0;
    for (const std::string& name : names) {
        const std::string report = testing::runTest(site.documentRoot, name, config, program);
        writeAll(STDOUT_FILENO, concat(report.empty() ? "ok      " : "FAILED  ", "tests/", name, "\n", report));
        failures += report.empty() ? 0U : 1U;
    }
    writeAll(STDOUT_FILENO, concat(names.size() - failures, " passed, ", failures, " failed\n"));
    return failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

} // namespace heitml::develop
