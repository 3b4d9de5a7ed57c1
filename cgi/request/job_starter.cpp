#include "cgi/request/job_starter.hpp"

#include "support/failure.hpp"
#include "support/system/child_setup.hpp"
#include "support/system/data_directory.hpp"
#include "support/system/job_alarm.hpp"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <vector>

namespace heitml::cgi {
namespace {

/// A dot file, in case the data folder lies where a web server looks.
Descriptor openRunnerLog(const AnsweredSite& site) {
    constexpr std::int64_t largest = 1 << 20;
    const std::string path = joinPath(dataDirectory(site.config, site.documentRoot, true), ".jobs.log");
    if (FileStamp::of(path).size > largest)
        std::rename(path.c_str(), concat(path, ".1").c_str());
    return openOwnFile(path, O_WRONLY | O_APPEND);
}

/// Between fork and exec, where a program with threads may not allocate.
[[noreturn]] void becomeRunner(std::array<int, runnerAlarm + 1> files, char** words, char** environment) {
    // First out of the way, since one of them may have a number that another is to get.
    for (int& file : files)
        file = fcntl(file, F_DUPFD, runnerAlarm + 1);
    for (int target = 0; const int file : files)
        if (dup2(file, target++) < 0)
            _exit(EXIT_FAILURE);
    closeFilesFrom(runnerAlarm + 1);
    for (int number = 1; number < NSIG; ++number)
        signal(number, SIG_DFL);
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, nullptr);
    execve(words[0], words, environment);
    execve("/proc/self/exe", words, environment);
    writeAll(STDERR_FILENO, "heitml: cannot run the program heitml for the site's jobs\n");
    _exit(EXIT_FAILURE);
}

void launchRunner(const AnsweredSite& site, const JobAlarm& alarm, std::string program, JobStarter::Log log) {
    const Descriptor nothing(open("/dev/null", O_RDWR | O_CLOEXEC));
    const Descriptor logFile = log == JobStarter::Log::InDataFolder ? openRunnerLog(site) : Descriptor();
    std::string command = "work";
    std::string flag = runnerFlag;
    std::string folder(directoryOf(site.page));
    std::array<char*, 5> words{program.data(), command.data(), flag.data(), folder.data(), nullptr};
    std::string root = concat("DOCUMENT_ROOT=", site.documentRoot);
    std::string config = concat("HEITML_CONFIG=", site.namedConfig.empty() ? "" : normalPath(site.namedConfig));
    std::vector<char*> environment = environmentWithoutRequest();
    std::erase_if(environment, [](const char* entry) {
        const std::string_view text = entry != nullptr ? entry : "";
        return text.starts_with("DOCUMENT_ROOT=") || text.starts_with("HEITML_CONFIG=");
    });
    environment.insert(environment.begin(), {root.data(), config.data()});

    const pid_t middle = fork();
    if (middle == 0) {
        setsid();
        const pid_t runner = fork();
        if (runner == 0)
            becomeRunner({nothing.get(), nothing.get(), logFile ? logFile.get() : STDERR_FILENO, alarm.descriptor()},
                         words.data(), environment.data());
        _exit(runner > 0 ? EXIT_SUCCESS : EXIT_FAILURE);
    }
    int status = 0;
    while (middle > 0 && waitpid(middle, &status, 0) < 0 && errno == EINTR) {
    }
    if (middle < 0 || status != 0)
        fail("the system refuses another process");
}

} // namespace

bool JobStarter::isTimeToLook(const AnsweredSite& site) {
    constexpr std::size_t mostSites = 1000;
    if (lookedAt_.size() > mostSites)
        lookedAt_.clear();
    const auto now = std::chrono::steady_clock::now();
    const auto [entry, isNew] = lookedAt_.try_emplace(key_.assign(site.documentRoot).append(site.config.dbName), now);
    if (!isNew && !site.hasEnqueued && now - entry->second < std::chrono::seconds(1))
        return false;
    entry->second = now;
    return true;
}

void JobStarter::startIfDue(const AnsweredSite& site, const std::string& program, Log log) noexcept {
    try {
        const Config& config = site.config;
        if (config.jobRunners == 0 || !isTimeToLook(site))
            return;
        const std::optional<JobAlarm> alarm = config.schedules.empty() ? JobAlarm::find(config, site.documentRoot)
                                                                       : JobAlarm::make(config, site.documentRoot);
        if (!alarm || !alarm->isDue())
            return;
        alarm->noteRoot(site.documentRoot);
        if (alarm->takePlace(config.jobRunners))
            launchRunner(site, *alarm, program, log);
    } catch (const std::bad_alloc&) {
        return; // The visitor has the answer, and the alarm stays due.
    } catch (const std::exception& exception) {
        for (const char* const piece : {"heitml: cannot start the site's jobs: ", exception.what(), "\n"})
            writeAll(STDERR_FILENO, piece);
    }
}

} // namespace heitml::cgi
