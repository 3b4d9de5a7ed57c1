#include "cgi/fastcgi/supervisor.hpp"

#include "cgi/fastcgi/socket.hpp"
#include "cgi/fastcgi/status.hpp"
#include "cgi/fastcgi/waiting_room.hpp"
#include "cgi/process.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <cstdlib>
#include <cstring>
#include <ctime>
#include <new>
#include <optional>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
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
/// A request that has had its worker for this long is a slow one.
constexpr auto slowAfter = 50ms;
/// Between two looks at the board, while there are requests.
constexpr auto tick = 20ms;
/// Workers retire once they have not been needed for this long.
constexpr auto shrinkAfter = 10s;
constexpr auto betweenComplaints = 1min;
/// A slow request that goes on to use this much processor time is one that computes.
constexpr auto muchComputing = 30ms;
/// Leaves it a tenth of the usual claim to a processor.
constexpr int nicenessOfComputing = 10;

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
    WorkerPlace* place;
    bool isRetiring = false;
    /// It ends after its request, but counts as serving until then, or the pool would have no bound.
    bool isDemoted = false;
    /// The start of its last slow request, and its processor time when that was found to be slow.
    Clock::time_point slowRequest{};
    std::chrono::nanoseconds computedBefore{};
};

bool hasSlowRequest(const WorkerProcess& worker, Clock::time_point now) {
    const Clock::time_point since = worker.place->busySince;
    return !worker.isRetiring && since != Clock::time_point() && now - since >= slowAfter;
}

std::chrono::nanoseconds processorTimeOf(pid_t process) {
    clockid_t clock{};
    timespec time{};
    if (clock_getcpuclockid(process, &clock) == 0)
        clock_gettime(clock, &time);
    return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

void demoteIfComputing(WorkerProcess& worker) {
    const Clock::time_point since = worker.place->busySince;
    const std::chrono::nanoseconds computed = processorTimeOf(worker.id);
    if (std::exchange(worker.slowRequest, since) != since)
        worker.computedBefore = computed;
    if (computed - worker.computedBefore < muchComputing)
        return;
    worker.isDemoted = true;
    setpriority(PRIO_PROCESS, static_cast<id_t>(worker.id), getpriority(PRIO_PROCESS, 0) + nicenessOfComputing);
    kill(worker.id, retireSignal);
}

class Supervisor {
public:
    Supervisor(const Pool& pool, int listener, const Work& work)
        : pool_(pool), listener_(listener), work_(work), room_(pool), wanted_(pool.least) {
        workers_.reserve(pool.places().size());
        // Were it left ignored by our parent, no child's end would be reported.
        std::signal(SIGCHLD, SIG_DFL);
        sigset_t signals = workerSignals();
        sigaddset(&signals, SIGCHLD);
        sigprocmask(SIG_BLOCK, &signals, nullptr);
        signals_ = Descriptor(signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK));
        if (!signals_)
            failSystem("cannot wait for signals");
    }

    void run() {
        for (Event event = Event::Other; event != Event::Stop; event = awaitEvent(nextLook())) {
            reap(true);
            if (event == Event::Replace) {
                report("replacing the workers");
                std::ranges::for_each(workers_, retire);
            }
            listenForAskers();
            room_.attend();
            resize();
            startMissing();
        }
    }

    /// A second stop signal cuts the grace short.
    void stop() {
        // The pool that follows this one needs the name.
        statusSocket_ = Descriptor();
        pool_.admitAll();
        room_.dismiss();
        signalAll(SIGTERM);
        const Clock::time_point deadline = Clock::now() + grace;
        while (!workers_.empty() && Clock::now() < deadline && awaitEvent(Clock::now() + tick) != Event::Stop) {
            room_.dismiss();
            reap(false);
        }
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

    /// A pool without requests sleeps until a worker rings.
    Clock::time_point nextLook() {
        const std::uint64_t requests = pool_.counts().requests;
        if (std::exchange(requestsSeen_, requests) != requests || !room_.isEmpty())
            return Clock::now() + tick;
        // In this order: a request that begins in between is either seen or rung for.
        pool_.askToBeWoken();
        if (std::ranges::any_of(workers_, [](const WorkerProcess& worker) { return worker.place->isBusy(); }))
            return Clock::now() + tick;
        return servingCount() < wanted_ ? nextStart_ : Clock::now() + (wanted_ > pool_.least ? 1s : 1h);
    }

    /// The requests that wait for any worker.
    [[nodiscard]] std::optional<std::size_t> queueLength() const {
        const std::optional<std::size_t> backlog = backlogOf(listener_);
        return backlog ? std::optional(*backlog + pool_.toWorkers.requestCount()) : std::nullopt;
    }

    void resize() {
        const Clock::time_point now = Clock::now();
        const auto slow = static_cast<std::size_t>(
            std::ranges::count_if(workers_, [&](const WorkerProcess& worker) { return hasSlowRequest(worker, now); }));
        for (WorkerProcess& worker : workers_)
            if (slow > pool_.least && !worker.isDemoted && hasSlowRequest(worker, now))
                demoteIfComputing(worker);
        // A visitor's share leaves one worker free, so it takes two more for the next of a line to get its turn.
        const std::size_t needed =
            std::clamp(std::max(2 * slow, room_.isEmpty() ? 0 : slow + 2), pool_.least, pool_.most);
        neededLately_ = std::max(neededLately_, needed);
        if (needed > wanted_)
            nextStart_ = now;
        if (needed >= wanted_ || now - wantedAt_ >= shrinkAfter) {
            wanted_ = neededLately_;
            pool_.noteSize(wanted_);
            wantedAt_ = now;
            neededLately_ = 0;
        }
        // The youngest have compiled the fewest pages.
        std::size_t serving = servingCount();
        for (auto worker = workers_.rbegin(); serving > wanted_ && worker != workers_.rend(); ++worker) {
            if (!worker->isRetiring) {
                retire(*worker);
                --serving;
            }
        }
        if (slow >= pool_.most && now >= nextComplaint_ && queueLength().value_or(1) > 0) {
            report("the pool is full: requests wait, since all ", pool_.most,
                   " workers have slow ones; see heitml status, or raise --max-workers");
            nextComplaint_ = now + betweenComplaints;
        }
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
        const std::span<WorkerPlace> places = pool_.places();
        const auto place = std::ranges::find_if(places, [&](const WorkerPlace& candidate) {
            return std::ranges::count(workers_, &candidate, &WorkerProcess::place) == 0;
        });
        // Retiring workers have them all, until one ends.
        if (place == places.end())
            return;
        pool_.notePlaceInUse(static_cast<std::size_t>(place - places.begin()));
        const pid_t supervisor = getpid();
        const pid_t worker = fork();
        if (worker > 0)
            workers_.push_back({worker, &*place});
        else if (worker < 0)
            report("cannot start a worker: ", std::strerror(errno));
        else
            becomeWorker(supervisor, *place);
    }

    /// Never unwinds: the stack above belongs to the supervisor.
    [[noreturn]] void becomeWorker(pid_t supervisor, WorkerPlace& place) {
        room_.closeCopies();
        signals_ = Descriptor();
        statusSocket_ = Descriptor();
        const sigset_t blocked = workerSignals();
        sigprocmask(SIG_SETMASK, &blocked, nullptr);
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        try {
            if (getppid() == supervisor)
                work_(place);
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
            const WorkerProcess worker = *found;
            workers_.erase(found);
            if (isRunning && (!(worker.isRetiring || worker.isDemoted) || status != 0))
                reportDeath(worker, status);
            pool_.endRequest(*worker.place);
        }
    }

    void reportDeath(const WorkerProcess& worker, int status) const {
        ++pool_.counts().deaths;
        if (worker.place->isBusy()) {
            ++pool_.counts().requests;
            ++pool_.counts().errors;
        }
        std::string page;
        try {
            page = worker.place->pageName();
        } catch (const std::bad_alloc&) {
            // The rest of the line is still worth a try.
        }
        report("worker ", worker.id, " ended with ", WIFSIGNALED(status) ? "signal " : "status ",
               WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status), page.empty() ? "" : " while it ran ", page,
               worker.isRetiring ? "" : "; starting another");
    }

    /// Another pool may have the name, if a process manager has given both the same socket. This one then follows it.
    void listenForAskers() {
        if (statusSocket_ || Clock::now() < nextTryToListen_)
            return;
        nextTryToListen_ = Clock::now() + 1s;
        try {
            statusSocket_ = listenForStatus(listener_);
        } catch (const std::bad_alloc&) {
            // The next try may have more.
        }
    }

    void answerAsker() const {
        const Descriptor asker = acceptAsker(statusSocket_.get());
        if (!asker)
            return;
        try {
            const Clock::time_point now = Clock::now();
            PoolStatus status{pool_, now - startedAt_, workers_.size(), queueLength(), {}};
            for (const WorkerProcess& worker : workers_)
                if (const Clock::time_point since = worker.place->busySince; since != Clock::time_point())
                    status.running.push_back({worker.id, now - since, worker.place->pageName()});
            std::ranges::sort(status.running, std::greater(), &PoolStatus::Request::age);
            tell(asker, describe(status));
        } catch (const std::bad_alloc&) {
            report("cannot tell the status: the system has no more memory");
        }
    }

    /// `Other` for all but a signal to stop or to replace the workers, and when the time came first.
    Event awaitEvent(Clock::time_point until) {
        const std::chrono::nanoseconds left = std::max(until - Clock::now(), Clock::duration::zero());
        const timespec timeout{left / 1s, (left % 1s).count()};
        std::array<pollfd, 4> sources{{{signals_.get(), POLLIN, 0},
                                       {pool_.bell(), POLLIN, 0},
                                       {statusSocket_.get(), POLLIN, 0},
                                       {pool_.toWaitingRoom.readableEnd(), POLLIN, 0}}};
        ppoll(sources.data(), sources.size(), &timeout, nullptr);
        const auto& [signals, bell, askers, waiters] = sources;
        if (bell.revents != 0)
            pool_.silenceBell();
        if (askers.revents != 0)
            answerAsker();
        signalfd_siginfo signal{};
        if (signals.revents == 0 || read(signals_.get(), &signal, sizeof signal) != sizeof signal ||
            signal.ssi_signo == SIGCHLD)
            return Event::Other;
        return signal.ssi_signo == retireSignal ? Event::Replace : Event::Stop;
    }

    void signalAll(int signal) const {
        for (const WorkerProcess& worker : workers_)
            kill(worker.id, signal);
    }

    const Pool& pool_;
    int listener_;
    const Work& work_;
    WaitingRoom room_;
    Descriptor signals_;
    Descriptor statusSocket_;
    /// The oldest first. It never allocates again.
    std::vector<WorkerProcess> workers_;
    /// How many should be serving.
    std::size_t wanted_;
    /// The most that were needed since `wantedAt_`.
    std::size_t neededLately_ = 0;
    std::uint64_t requestsSeen_ = 0;
    Clock::time_point startedAt_ = Clock::now();
    Clock::time_point wantedAt_ = startedAt_;
    Clock::time_point nextStart_ = startedAt_;
    Clock::time_point nextComplaint_ = startedAt_;
    Clock::time_point nextTryToListen_ = startedAt_;
};

} // namespace

void superviseWorkers(const Pool& pool, int listener, const Work& work) {
    Supervisor supervisor(pool, listener, work);
    supervisor.run();
    supervisor.stop();
}

} // namespace heitml::cgi
