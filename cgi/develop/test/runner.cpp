// `heitml test`: runs each tests/*.heitml of a site as a page that has the functions of prelude.hei.
#include "cgi/command_line.hpp"
#include "cgi/commands/site_jobs.hpp"
#include "cgi/commands/terminal.hpp"
#include "cgi/commands/test_page.hpp"
#include "cgi/develop/common/page_warnings.hpp"
#include "cgi/develop/test/form.hpp"
#include "cgi/develop/test/scratch_data.hpp"
#include "cgi/develop/test/transcript.hpp"
#include "cgi/develop/test/visitor.hpp"
#include "cgi/develop/tools.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"
#include "support/unicode.hpp"
#include "support/web/headers.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <map>
#include <optional>
#include <set>
#include <utility>

namespace heitml::develop {

namespace testing {
namespace {

using Arguments = std::vector<Data>;

constexpr std::size_t mostVisitors = 1000;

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
    Submission request{upperCase(stringIn(arguments.at(Method), "the method")), stringIn(arguments.at(Url), "the URL")};
    for (const auto& [name, value] : objectIn(arguments.at(Headers), "'headers'"))
        request.headers.emplace_back(name, stringIn(value, "a header"));
    if (const auto* const type = std::get_if<std::string>(&arguments.at(Type)))
        addDefaultHeader(request.headers, "Content-Type", *type);
    if (!std::holds_alternative<std::nullptr_t>(arguments.at(Content)))
        request.body = stringIn(arguments.at(Content), "the body");
    addFields(request, objectIn(arguments.at(Fields), "'fields'"));
    return request;
}

/// Printed values are escaped, so a bracket in a test's output comes from a step that was read as text.
std::optional<Error> strayTagIn(std::string_view output) {
    constexpr std::size_t longestQuote = 100;
    const std::size_t bracket = output.find_first_of("<>");
    if (bracket == std::string_view::npos)
        return std::nullopt;
    std::string_view rest = trimSpace(output.substr(output.rfind('\n', bracket) + 1));
    const std::string_view line = takeLine(rest);
    return Error{
        concat(quote(line.substr(0, skipCharacters(line, 0, longestQuote))), " is no step, and was taken for text"),
        {},
        "a tag is defined before its use",
        {},
        {}};
}

/// The warnings of `heitml check` for the pages and jobs that the tests run, each once.
class PageWarnings {
public:
    void check(const Request& request, const Config& config) {
        if (request.refusal || !pages_.insert(request.page).second)
            return;
        for (const Error& warning : warningsOfPage(request, config))
            if (std::string description = warning.describe(cgi::wantsColour()); said_.insert(description).second)
                text += description;
    }

    std::string text;

private:
    std::set<std::string> pages_;
    /// Many pages have the same include.
    std::set<std::string> said_;
};

/// One test while it runs.
class Test {
public:
    Test(const std::string& root, const Config& config, const std::string& program, PageWarnings& warnings)
        : root_(root), config_(config), program_(program), warnings_(warnings), data_(config),
          server_(root, 80, program, [this](Request& request, Config& usual) {
              warnings_.check(request, usual);
              isolate(request, usual);
          }) {}

    /// Gives what there is to say of a failure, or nothing.
    std::string run(const std::string& name) {
        Engine engine;
        cgi::defineTestStep(engine, [this](const Arguments& given) {
            Arguments arguments;
            for (DataField& argument : objectIn(given[1], "the arguments"))
                arguments.push_back(std::move(argument.value));
            return step(stringIn(given[0], "the step"), arguments);
        });
        const std::string file = concat(root_, "/tests/", name);
        Request request;
        request.page = file;
        request.documentRoot = root_;
        cgi::wrapInTestPage(request);
        Config config = config_;
        isolate(request, config);
        config.errorPage.clear();
        // Each page has the site's limit, and a test visits many.
        config.maxTime *= 10;
        const Response response = engine.render(request, config);
        // A step that was taken for text, or a wrong page, may be the cause of a later error.
        std::vector<Error> errors;
        const std::optional<Error> strayTag = response.error ? std::nullopt : strayTagIn(response.body.view());
        if (strayTag || response.error)
            errors = cgi::findMisspeltSteps(engine, request, config, file);
        if (strayTag && errors.empty())
            errors.push_back(*strayTag);
        if (response.error)
            errors.push_back(cgi::seenFromTest(*response.error, request.page));
        else if (expectations_ == 0 && errors.empty())
            errors.push_back({"the test states no expectation", {}, {}, {}, {}});
        if (const std::optional<Error> unexpected = transcript_.unexpectedStatus())
            errors.push_back(*unexpected);
        std::string report;
        for (Error& error : errors) {
            error.location.file = error.location.file.empty() ? file : error.location.file;
            report += error.describe(cgi::wantsColour());
        }
        return report.empty() || transcript_.log.empty() ? report
                                                         : concat(report, "The pages logged:\n", transcript_.log);
    }

private:
    void isolate(Request& request, Config& config) const {
        data_.divert(config);
        request.trace = request.holdsMail = true;
        // What a test does must not depend on the time of day.
        config.schedules.clear();
    }

    Data step(std::string_view name, const Arguments& arguments) {
        if (name == "visit")
            return visitor().go(requestFrom(arguments));
        if (name == "click")
            return visitor().go({"GET", visitor().document().linkTarget(stringIn(arguments.at(0), "the link"))});
        if (name == "submit")
            return visitor().go(submitForm(visitor().document(), stringIn(arguments.at(0), "the button"),
                                           objectIn(arguments.at(1), "'fields'")));
        if (name == "page")
            return visitor().page();
        if (name == "job")
            return runJob(stringIn(arguments.at(0), "the job's file"));
        if (name == "jobs")
            return runDueJobs(arguments.at(0));
        if (name == "mail")
            return transcript_.mailAsJson();
        if (name == "count")
            ++expectations_;
        else if (name == "status")
            transcript_.noteExpected(std::get<int>(arguments.at(0)));
        else if (name == "forget")
            visitors_.erase(visitorName_);
        else if (name == "switch")
            visitorName_ = stringIn(arguments.at(0), "the visitor's name");
        else
            fail(concat("there is no step ", quote(name)));
        return {};
    }

    Visitor& visitor() {
        if (visitors_.size() == mostVisitors && !visitors_.contains(visitorName_))
            fail(concat("a test cannot have more than the limit of ", mostVisitors, " visitors"));
        return visitors_.try_emplace(visitorName_, server_, transcript_).first->second;
    }

    std::string runJob(const std::string& file) {
        Request job = cgi::requestForFile(joinPath(root_, file), root_);
        if (!FileStamp::of(job.page).exists())
            fail(concat("there is no file ", job.page));
        std::vector<std::string> warnings;
        Config config = cgi::configForCommand(job, program_, warnings);
        warnings_.check(job, config);
        isolate(job, config);
        config.errorPage.clear();
        const Response response = Engine().render(std::move(job), config);
        transcript_.add(response, file);
        return std::string(response.body.view());
    }

    int runDueJobs(const Data& seconds) {
        constexpr int mostJobs = 10000;
        constexpr double longest = 1e9;
        const auto* const time = std::get_if<double>(&seconds);
        if (time == nullptr || !(*time >= 0 && *time <= longest))
            fail("the time that passes must be a number of seconds, from 0 to a billion");
        cgi::SiteJobs jobs(
            cgi::requestForFile(joinPath(root_, "index.hei"), root_), program_,
            [this](const std::string& line) { transcript_.log += line + "\n"; },
            [this](Request& request, Config& usual) { isolate(request, usual); });
        const JobQueue queue = jobs.queue();
        jobs.runner.advance(queue, std::chrono::round<std::chrono::microseconds>(std::chrono::duration<double>(*time)));
        for (int count = 0; count < mostJobs; ++count) {
            const std::optional<Job> job = jobs.runner.claim(queue).job;
            if (!job)
                return count;
            transcript_.add(jobs.run(queue, *job).response, concat("the job ", job->name()));
        }
        fail(concat("jobs are still due after the limit of ", mostJobs, "; does one enqueue itself without a delay?"));
    }

    const std::string& root_;
    const Config& config_;
    const std::string& program_;
    PageWarnings& warnings_;
    /// Before the server, whose connections must be closed first.
    const ScratchData data_;
    cgi::FolderServer server_;
    Transcript transcript_;
    std::map<std::string, Visitor> visitors_;
    /// Of the one who acts now.
    std::string visitorName_;
    int expectations_ = 0;
};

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

    if (isOneTest && directoryOf(path) != joinPath(site.documentRoot, "tests"))
        throw cgi::UsageError(concat(path, " is not among the tests of its site, whose root is ", site.documentRoot));
    const std::vector<std::string> names =
        isOneTest ? std::vector{std::string(fileNameOf(path))} : testing::testsIn(site.documentRoot + "/tests");
    std::size_t failures = 0;
    testing::PageWarnings pageWarnings;
    for (const std::string& name : names) {
        const std::string report = testing::Test(site.documentRoot, config, program, pageWarnings).run(name);
        writeAll(STDOUT_FILENO, concat(report.empty() ? "ok      " : "FAILED  ", "tests/", name, "\n", report));
        failures += report.empty() ? 0U : 1U;
    }
    writeAll(STDERR_FILENO, pageWarnings.text);
    writeAll(STDOUT_FILENO, concat(names.size() - failures, " passed, ", failures, " failed\n"));
    return failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

} // namespace heitml::develop
