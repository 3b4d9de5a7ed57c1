// `heitml work`: steadily, once, or as the runner that a request has started.
#include "cgi/commands/commands.hpp"
#include "cgi/commands/site_jobs.hpp"
#include "cgi/commands/terminal.hpp"
#include "cgi/process.hpp"
#include "cgi/request/job_starter.hpp"
#include "cgi/request/response_text.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/system/file_identity.hpp"
#include "support/system/files.hpp"
#include "support/unicode.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <ctime>
#include <utility>

namespace heitml::cgi {
namespace {

using namespace std::chrono_literals;

/// No alarm tells of another machine's jobs, a restored database or a new schedule, so none is put off for longer.
constexpr auto longestSleep = 60s;
constexpr auto pauseAfterTrouble = 5s;

void logWithTime(std::string_view text) {
    const std::time_t now = std::time(nullptr);
    std::tm fields{};
    std::array<char, 32> stamp{};
    std::strftime(stamp.data(), stamp.size(), "%Y-%m-%dT%H:%M:%SZ ", gmtime_r(&now, &fields));
    writeAll(STDERR_FILENO, concat(stamp.data(), trimSpace(text), "\n"));
}

class JobWorker {
public:
    JobWorker(Request folder, const std::string& program)
        : jobs_(std::move(folder), program, [](const std::string& line) { logWithTime(line); }) {
        // A signal to stop waits until the job is done.
        sigprocmask(SIG_BLOCK, &stopSignals_, nullptr);
        // A handler, since ignoring the signal would be inherited by the commands that jobs run.
        std::signal(SIGPIPE, [](int /*signal*/) {});
    }

    void runOnce() {
        const JobAlarm alarm = makeAlarm();
        while (!isToldToStop() && takeTurn(alarm)) {
        }
    }

    void runSteadily() {
        JobAlarm alarm = makeAlarm();
        std::string lastTrouble;
        while (!isToldToStop()) {
            try {
                // The configuration may name another by now. The new one is on duty before the old one goes.
                JobAlarm present = makeAlarm();
                present.goOnDuty();
                alarm = std::move(present);
                if (!takeTurn(alarm))
                    waitForAlarm(alarm);
                lastTrouble.clear();
            } catch (const Failure& failure) {
                if (std::string trouble = troubleIn(failure); std::exchange(lastTrouble, trouble) != trouble)
                    logWithTime(trouble);
                isToldToStop(1s);
            }
        }
    }

    bool runAfterRequest() {
        fcntl(runnerAlarm, F_SETFD, FD_CLOEXEC);
        const JobAlarm alarm{Descriptor(runnerAlarm)};
        try {
            // A request that came just before the place was left has started no runner. On a full disk the alarm
            // stays due whatever is done, so the rounds without a job are counted.
            constexpr int mostIdleRounds = 3;
            for (int idleRounds = 0; idleRounds < mostIdleRounds && !isToldToStop() && !alarm.isRemoved();) {
                if (const std::string root = alarm.latestRoot(); !root.empty() && isFolder(root))
                    jobs_.moveTo(root);
                idleRounds = takeTurn(alarm) ? 0 : idleRounds + 1;
                if (idleRounds == 0)
                    continue;
                alarm.leavePlace();
                if (!alarm.isDue() || !alarm.takePlace(jobs_.queue().config.jobRunners))
                    break;
            }
            return true;
        } catch (const Failure& failure) {
            alarm.putOff(pauseAfterTrouble);
            logWithTime(troubleIn(failure));
            return false;
        }
    }

private:
    static std::string troubleIn(const Failure& failure) {
        return concat("cannot take jobs: ", failure.isLocated() ? failure.error.describe() : failure.what());
    }

    JobAlarm makeAlarm() {
        const JobQueue queue = jobs_.queue();
        return JobAlarm::make(queue.config, queue.request.documentRoot);
    }

    bool isToldToStop(std::chrono::milliseconds patience = 0ms) {
        const timespec timeout{patience / 1s, (patience % 1s) / 1ns};
        return isStopping_ = isStopping_ || sigtimedwait(&stopSignals_, nullptr, &timeout) > 0;
    }

    /// The alarm tells of this machine's jobs at once. For those of others, the database is asked each second.
    void waitForAlarm(const JobAlarm& alarm) {
        constexpr auto pause = 50ms;
        for (auto waited = 0ms; waited < 1s && !isToldToStop(pause) && !alarm.isDue();)
            waited += pause;
    }

    /// Runs one job, if one is due.
    bool takeTurn(const JobAlarm& alarm) {
        const JobQueue queue = jobs_.queue();
        alarm.putOff(longestSleep);
        JobTurn turn;
        try {
            turn = jobs_.runner.claim(queue);
        } catch (const Failure&) {
            alarm.bringForward(jobTimeNow() + pauseAfterTrouble);
            throw;
        }
        alarm.bringForward(turn.job ? jobTimeNow() : turn.next);
        if (turn.job)
            report(*turn.job, jobs_.run(queue, *turn.job));
        return turn.job.has_value();
    }

    static void report(const Job& job, const SiteJobs::Outcome& outcome) {
        const std::string log = logOf(outcome.response, false);
        if (log.empty())
            return;
        std::string heading = printable(concat("job ", job.id, " (", job.name(), ")"));
        if (outcome.response.error)
            heading += concat(" failed at try ", job.tries, ", and ",
                              outcome.pause ? concat("is tried again in ", outcome.pause->count(), " s") : "is kept");
        logWithTime(concat(heading, ":\n", log));
    }

    SiteJobs jobs_;
    const sigset_t stopSignals_ = stopSignals();
    bool isStopping_ = false;
};

} // namespace

int workCommand(Arguments arguments, const std::string& program) {
    Options options(arguments);
    const bool isOnce = options.takeFlag("--once");
    const bool isAfterRequest = options.takeFlag(runnerFlag);
    const Arguments words = options.operands();
    if (words.size() > 1)
        throw UsageError("work takes only the site's folder");
    const std::string_view folder = words.empty() ? "." : words[0];
    if (isAfterRequest)
        return JobWorker(requestForFolder(folder), program).runAfterRequest() ? EXIT_SUCCESS : EXIT_FAILURE;
    JobWorker worker(requestForJobs(folder, program), program);
    if (isOnce)
        worker.runOnce();
    else
        worker.runSteadily();
    return EXIT_SUCCESS;
}

} // namespace heitml::cgi
