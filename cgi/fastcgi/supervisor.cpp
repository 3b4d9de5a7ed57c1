#include "cgi/fastcgi/supervisor.hpp"

#include "cgi/process.hpp"
#include "support/concat.hpp"
#include "support/system/files.hpp"

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cstdlib>
#include <cstring>
#include <new>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>
#include <utility>
#include <vector>

namespace heitml::cgi {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

/// Between two rounds of starting workers, in case they cannot run at all.
constexpr auto restartPause = 100ms;
/// For running requests at shutdown: the default `maxtime`, and a little more.
constexpr auto grace = 35s;

/// The supervisor has to outlive a shortage of memory, which may be just what ended a worker.
template <class... Parts>
void report(const Parts&... parts) {
    try {
        writeAll(STDERR_FILENO, concat("heitml fcgi: ", parts..., '\n'));
    } catch (const std::bad_alloc&) {
        writeAll(STDERR_FILENO, "heitml fcgi: the system has no more memory\n");
    }
}

struct WorkerProcess {
    pid_t id;
    bool isRetiring = false;
};

class Supervisor {
public:
    Supervisor(std::size_t wanted, const std::function<void()>& work)
        : signals_(workerSignals()), wanted_(wanted), work_(work) {
        // Were it left ignored by our parent, no child's end would be reported.
        std::signal(SIGCHLD, SIG_DFL);
        sigaddset(&signals_, SIGCHLD);
        sigprocmask(SIG_BLOCK, &signals_, nullptr);
    }

    void run() {
        for (Event event = Event::Other; event != Event::Stop;
             event = awaitEvent(servingCount() < wanted_ ? nextStart_ : Clock::now() + 1h)) {
            reap(true);
            if (event == Event::Replace) {
                report("replacing the workers");
                std::ranges::for_each(workers_, retire);
            }
            startMissing();
        }
    }

    /// A second stop signal cuts the grace short.
    void stop() {
        signalAll(SIGTERM);
        const Clock::time_point deadline = Clock::now() + grace;
        while (!workers_.empty() && Clock::now() < deadline && awaitEvent(deadline) != Event::Stop)
            reap(false);
        signalAll(SIGKILL);
        for (const WorkerProcess& worker : workers_)
            waitpid(worker.id, nullptr, 0);
    }

private:
    enum class Event { Stop, Replace, Other };

    [[nodiscard]] std::size_t servingCount() const {
        return static_cast<std::size_t>(std::ranges::count(workers_, false, &WorkerProcess::isRetiring));
    }

    static void retire(WorkerProcess& worker) {
        if (!std::exchange(worker.isRetiring, true))
            kill(worker.id, retireSignal);
    }

    void startMissing() {
        const std::size_t serving = servingCount();
        if (serving >= wanted_ || Clock::now() < nextStart_)
            return;
        for (std::size_t count = serving; count < wanted_; ++count)
            start();
        nextStart_ = Clock::now() + restartPause;
    }

    void start() {
        try {
            workers_.reserve(workers_.size() + 1);
        } catch (const std::bad_alloc&) {
            return report("cannot start a worker: the system has no more memory");
        }
        const pid_t supervisor = getpid();
        const pid_t worker = fork();
        if (worker > 0)
            workers_.push_back({worker});
        else if (worker < 0)
            report("cannot start a worker: ", std::strerror(errno));
        else
            becomeWorker(supervisor, work_);
    }

    /// Never unwinds: the stack above belongs to the supervisor.
    [[noreturn]] static void becomeWorker(pid_t supervisor, const std::function<void()>& work) {
        const sigset_t blocked = workerSignals();
        sigprocmask(SIG_SETMASK, &blocked, nullptr);
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        try {
            if (getppid() == supervisor)
                work();
        } catch (const std::exception& error) {
            report(error.what());
            _exit(EXIT_FAILURE);
        }
        _exit(EXIT_SUCCESS);
    }

    void reap(bool isRunning) {
        int status = 0;
        for (pid_t ended = 0; (ended = waitpid(-1, &status, WNOHANG)) > 0;) {
            const auto found = std::ranges::find(workers_, ended, &WorkerProcess::id);
            if (found == workers_.end())
                continue;
            const bool wasRetiring = found->isRetiring;
            workers_.erase(found);
            if (isRunning && (!wasRetiring || status != 0))
                report("worker ", ended, " ended with ", WIFSIGNALED(status) ? "signal " : "status ",
                       WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status),
                       wasRetiring ? "" : "; starting another");
        }
    }

    /// `Other` when a child ended or the time came first.
    Event awaitEvent(Clock::time_point until) {
        const std::chrono::nanoseconds left = std::max(until - Clock::now(), Clock::duration::zero());
        const timespec timeout{left / 1s, (left % 1s).count()};
        const int signal = sigtimedwait(&signals_, nullptr, &timeout);
        return signal == retireSignal ? Event::Replace : signal > 0 && signal != SIGCHLD ? Event::Stop : Event::Other;
    }

    void signalAll(int signal) const {
        for (const WorkerProcess& worker : workers_)
            kill(worker.id, signal);
    }

    sigset_t signals_;
    /// How many should be serving.
    std::size_t wanted_;
    const std::function<void()>& work_;
    std::vector<WorkerProcess> workers_;
    Clock::time_point nextStart_ = Clock::now();
};

} // namespace

void superviseWorkers(int count, const std::function<void()>& work) {
    Supervisor supervisor(static_cast<std::size_t>(count), work);
    supervisor.run();
    supervisor.stop();
}

} // namespace heitml::cgi
