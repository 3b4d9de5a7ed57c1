#include "cgi/command_line.hpp"
#include "cgi/commands/commands.hpp"
#include "cgi/commands/terminal.hpp"
#include "cgi/commands/test_page.hpp"
#include "cgi/config/config_file.hpp"
#include "cgi/folders.hpp"
#include "heitml/engine.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"

#include <dirent.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <optional>
#include <set>
#include <utility>

namespace heitml::cgi {
namespace {

struct CheckedFile {
    Request request;
    /// Found in a folder, and not named on the command line.
    bool wasFound = false;
    std::vector<Error> findings{};
};

/// Where no root is marked, a test's site is the folder that holds `tests`.
Request requestForTest(std::string_view path) {
    return requestForFile(path, directoryOf(directoryOf(normalPath(path))));
}

/// A test, or a file of definitions that tests share.
bool isTestFile(const Request& request) {
    return request.page.ends_with(".heitml") && isInside(request.page, joinPath(request.documentRoot, "tests")) &&
           FileStamp::of(request.page).exists();
}

class Checker {
public:
    Checker(const std::string& program, int edition) : program_(program), edition_(edition) {}

    void add(std::string_view path) {
        if (isFolder(std::string(path)))
            addFolder(normalPath(path), path);
        else if (Request test = requestForTest(path); isTestFile(test))
            checkTest({std::move(test)});
        else
            check({requestForFile(path)});
    }

    /// A file that another includes is judged there, since it may need that one's definitions.
    int report() {
        const bool colour = wantsColour();
        std::set<std::string> said;
        const auto say = [&](const std::string& text) {
            if (said.insert(text).second)
                writeAll(STDERR_FILENO, text);
        };
        for (const std::string& warning : warnings_)
            say(warning + "\n");
        std::ranges::sort(included_);
        const auto isPart = [&](const CheckedFile& file) {
            return file.wasFound && std::ranges::binary_search(included_, file.request.page);
        };
        bool hasFailed = false;
        for (const CheckedFile& file : files_) {
            for (const Error& finding : file.findings) {
                // Files that include each other are parts of no page.
                if (isPart(file) && !finding.message.starts_with("include cycle: "))
                    continue;
                say(finding.describe(colour));
                hasFailed = hasFailed || !finding.isWarning;
            }
        }
        if (files_.empty())
            say("heitml check: warning: there is no .hei file in that folder\n");
        return hasFailed ? EXIT_FAILURE : EXIT_SUCCESS;
    }

private:
    /// Dot files are never served.
    void addFolder(const std::string& folder, std::string_view root) {
        std::vector<std::string> paths;
        if (const auto listing = openFolder(folder); listing != nullptr) {
            while (const dirent* const entry = readdir(listing.get()))
                if (entry->d_name[0] != '.')
                    paths.push_back(joinPath(folder, entry->d_name));
        } else {
            files_.push_back({{}, false, {Error{"the folder cannot be read", {folder, 0, 0, {}}, {}, {}, {}}}});
        }
        std::ranges::sort(paths);
        for (const std::string& path : paths) {
            if (isFolderAndNoLink(path))
                addFolder(path, root);
            else if (isNamedLikePage(path))
                check({requestForFile(path, root), true});
            else if (path.ends_with(".heitml"))
                checkJobOrPart(path, root);
        }
    }

    /// It may be a job, a test, or the part of a page that includes it while running. So its errors may be none.
    void checkJobOrPart(const std::string& path, std::string_view root) {
        if (Request request = requestForFile(path, root); !isTestFile(request))
            check({std::move(request), true});
        else if (directoryOf(path) == joinPath(request.documentRoot, "tests"))
            checkTest({std::move(request), true});
        else
            return;
        for (Error& finding : files_.back().findings)
            finding.isWarning = true;
    }

    void checkTest(CheckedFile file) {
        const std::string path = file.request.page;
        wrapInTestPage(file.request);
        const std::string page = file.request.page;
        Engine engine;
        defineTestStep(engine, [](const std::vector<Data>& /*arguments*/) { return Data(); });
        check(std::move(file), engine, path);
        std::vector<Error>& findings = files_.back().findings;
        std::erase_if(findings,
                      [&](const Error& finding) { return finding.isWarning && finding.location.file == page; });
        for (Error& finding : findings) {
            finding = seenFromTest(std::move(finding), page);
            if (finding.location.file == page)
                finding.location = {path, 0, 0, {}};
        }
    }

    /// Only the engine knows the zones, so this runs the smallest page that needs the local one.
    void checkTimeZone(const Site& site) {
        if (site.config.timeZone.empty())
            return;
        Request request;
        request.source = "<let localtime(0)>";
        Config config;
        config.timeZone = site.config.timeZone;
        if (const std::optional<Error> error = engine_.render(std::move(request), config).error)
            files_.push_back({{}, false, {Error{error->message, site.timeZonePlace, error->suggestion, {}, {}}}});
    }

    void check(CheckedFile file) { check(std::move(file), engine_); }

    /// `test` is the file that the page is made for, if it is a test's.
    void check(CheckedFile file, Engine& engine, const std::string& test = {}) {
        try {
            Site site = siteForCommand(file.request, program_, warnings_);
            checkTimeZone(site);
            Config& config = site.config;
            config.edition = edition_ == 1 ? 1 : config.edition;
            file.findings = edition_ > 1 ? engine.checkForEdition(edition_, file.request, config, &included_)
                                         : engine.check(file.request, config, &included_);
            if (!test.empty())
                for (Error& error : findMisspeltSteps(engine, file.request, config, test))
                    file.findings.push_back(std::move(error));
        } catch (Failure& failure) {
            file.findings = {std::move(failure.error)};
        }
        files_.push_back(std::move(file));
    }

    const std::string& program_;
    /// From the command line, or 0.
    int edition_;
    Engine engine_;
    std::vector<CheckedFile> files_;
    std::vector<std::string> included_;
    std::vector<std::string> warnings_ = warningsOfEnvironment(environ);
};

} // namespace

int checkCommand(Arguments arguments, const std::string& program) {
    Options options(arguments);
    const auto edition = options.take("--edition");
    if (options.operands().empty())
        throw UsageError("check needs a file or a folder");
    Checker checker(program, edition ? parseNumber("--edition", *edition, 1, 3) : 0);
    for (const std::string_view path : options.operands())
        checker.add(path);
    return checker.report();
}

} // namespace heitml::cgi
