#include "cgi/command_line.hpp"
#include "cgi/commands/commands.hpp"
#include "cgi/commands/terminal.hpp"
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

class Checker {
public:
    Checker(const std::string& program, int edition) : program_(program), edition_(edition) {}

    void add(std::string_view path) {
        if (isFolder(std::string(path)))
            addFolder(normalPath(path), path);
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
            else if (path.ends_with(".heitml") && !isInside(path, joinPath(normalPath(root), "tests")))
                checkJobOrPart(path, root);
        }
    }

    /// It may be a job, or the part of a page that includes it while running. So its errors may be none.
    void checkJobOrPart(const std::string& path, std::string_view root) {
        check({requestForFile(path, root), true});
        for (Error& finding : files_.back().findings)
            finding.isWarning = true;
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

    void check(CheckedFile file) {
        try {
            Site site = siteForCommand(file.request, program_, warnings_);
            checkTimeZone(site);
            Config& config = site.config;
            config.edition = edition_ != 0 ? edition_ : config.edition;
            file.findings = edition_ == 2 ? engine_.checkForEdition2(file.request, config, &included_)
                                          : engine_.check(file.request, config, &included_);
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
    Checker checker(program, edition ? parseNumber("--edition", *edition, 1, 2) : 0);
    for (const std::string_view path : options.operands())
        checker.add(path);
    return checker.report();
}

} // namespace heitml::cgi
