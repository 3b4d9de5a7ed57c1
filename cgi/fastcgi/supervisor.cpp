#include "cgi/fastcgi/supervisor.hpp"

#include "cgi/process.hpp"
#include "support/concat.hpp"
#include "support/system/files.hpp"

#include <cerrno>
#include <chrono>
#include <cstdlib>
#include <cstring>
#include <new>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>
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

class Supervisor {
public:
    Supervisor() : signals_(stopSignals()) {
        // Were it left ignored by our parent, no child's end would be reported.
        std::signal(SIGCHLD, SIG_DFL);
        sigaddset(&signals_, SIGCHLD);
        sigprocmask(SIG_BLOCK, &signals_, nullptr);
    }

    void run(std::size_t count, const std::function<void()>& work) {
        workers_.reserve(count);
        Clock::time_point nextStart = Clock::now();
        do {
            reap(true);
            if (workers_.size() < count && Clock::now() >= nextStart) {
                for (std::size_t missing = count - workers_.size(); missing > 0; --missing)
                    start(work);
                nextStart = Clock::now() + restartPause;
            }
        } while (!awaitStopSignal(workers_.size() < count ? nextStart : Clock::now() + 1h));
    }

    /// A second stop signal cuts the grace short.
    void stop() {
        signalAll(SIGTERM);
        const Clock::time_point deadline = Clock::now() + grace;
        while (!workers_.empty() && Clock::now() < deadline && !awaitStopSignal(deadline))
            reap(false);
        signalAll(SIGKILL);
        for (const pid_t worker : workers_)
            waitpid(worker, nullptr, 0);
    }

private:
    void start(const std::function<void()>& work) {
        const pid_t supervisor = getpid();
        const pid_t worker = fork();
        if (worker > 0)
            workers_.push_back(worker);
        else if (worker < 0)
            report("cannot start a worker: ", std::strerror(errno));
        else
            becomeWorker(supervisor, work);
    }

    /// Never unwinds: the stack above belongs to the supervisor.
    [[noreturn]] static void becomeWorker(pid_t supervisor, const std::function<void()>& work) {
        const sigset_t blocked = stopSignals();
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

    void reap(bool isUnexpected) {
        int status = 0;
        for (pid_t ended = 0; (ended = waitpid(-1, &status, WNOHANG)) > 0;)
            if (std::erase(workers_, ended) > 0 && isUnexpected)
                report("worker ", ended, " ended with ",
                       WIFSIGNALED(status) ? concat("signal ", WTERMSIG(status))
                                           : concat("status ", WEXITSTATUS(status)),
                       "; starting another");
    }

    /// False when a child ended or the time came first.
    bool awaitStopSignal(Clock::time_point until) {
        const std::chrono::nanoseconds left = std::max(until - Clock::now(), Clock::duration::zero());
        const timespec timeout{left / 1s, (left % 1s).count()};
        const int signal = sigtimedwait(&signals_, nullptr, &timeout);
        return signal > 0 && signal != SIGCHLD;
    }

    void signalAll(int signal) const {
        for (const pid_t worker : workers_)
            kill(worker, signal);
    }

    sigset_t signals_;
    std::vector<pid_t> workers_;
};

} // namespace

void superviseWorkers(int count, const std::function<void()>& work) {
    Supervisor supervisor;
    supervisor.run(static_cast<std::size_t>(count), work);
    supervisor.stop();
}

} // namespace heitml::cgi
