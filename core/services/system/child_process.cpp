#include "services/system/child_process.hpp"

#include "services/system/process_memory.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/system/child_setup.hpp"
#include "support/system/files.hpp"
#include "support/unicode.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <optional>
#include <vector>

namespace heitml {
namespace {

struct Pipe {
    Pipe() {
        std::array<int, 2> ends{};
        if (pipe2(ends.data(), O_CLOEXEC) != 0)
            failSystem("cannot make a pipe");
        reader = Descriptor(ends[0]);
        writer = Descriptor(ends[1]);
    }

    Descriptor reader;
    Descriptor writer;
};

/// A file and not a pipe, so that writing it can neither block nor raise SIGPIPE.
Descriptor makeInput(std::string_view bytes) {
    Descriptor file(memfd_create("input", MFD_CLOEXEC));
    if (!file || !writeAll(file.get(), bytes) || lseek(file.get(), 0, SEEK_SET) != 0)
        failSystem("cannot store a program's input");
    return file;
}

/// All that the child needs, made beforehand: until it runs its program it shares our memory, and must not allocate.
struct Launch {
    std::array<int, 3> standardFiles;
    /// Null to stay where we are.
    const char* directory;
    std::vector<char*> words;
    std::vector<char*> environment;
    /// The child's errno, if it could not start the program.
    volatile int failure = 0;
};

/// Gives the program a group of its own, the three standard files alone, and all signals as they are at a fresh start.
[[noreturn]] void becomeProgram(Launch& launch) {
    for (int number = 1; number < NSIG; ++number)
        signal(number, SIG_DFL);
    bool isReady = setpgid(0, 0) == 0 && (launch.directory == nullptr || chdir(launch.directory) == 0);
    for (int target = 0; const int file : launch.standardFiles) {
        isReady = isReady && (file == target ? fcntl(file, F_SETFD, 0) : dup2(file, target)) >= 0;
        ++target;
    }
    if (isReady) {
        closeFilesFrom(3);
        sigset_t none;
        sigemptyset(&none);
        sigprocmask(SIG_SETMASK, &none, nullptr);
        execvpe(launch.words[0], launch.words.data(), launch.environment.data());
    }
    launch.failure = errno;
    _exit(127);
}

/// posix_spawn can change the folder and close files only in a glibc that is newer than shared hosts have. Signals are
/// held back meanwhile, since a handler of ours would run in the child, on our memory.
[[gnu::noinline]] pid_t launchProgram(Launch& launch) {
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    sigprocmask(SIG_SETMASK, &all, &before);
    const pid_t id = vfork(); // NOLINT(clang-analyzer-security.insecureAPI.vfork)
    if (id == 0)
        becomeProgram(launch); // NOLINT(clang-analyzer-unix.Vfork)
    if (id < 0)
        launch.failure = errno;
    else if (launch.failure != 0)
        waitpid(id, nullptr, 0);
    sigprocmask(SIG_SETMASK, &before, nullptr);
    return id;
}

class Child {
public:
    Child(const ChildCommand& command, const std::array<int, 3>& standardFiles) {
        // A page that was given as text may have no folder.
        const bool hasFolder = access(command.directory.c_str(), X_OK) == 0;
        Launch launch{standardFiles, hasFolder ? command.directory.c_str() : nullptr, {}, environmentWithoutRequest()};
        for (const std::string& word : command.words)
            launch.words.push_back(const_cast<char*>(word.c_str()));
        launch.words.push_back(nullptr);
        id_ = launchProgram(launch);
        errno = launch.failure;
        if (errno != 0)
            failSystem(concat("cannot run ", command.words[0]));
    }
    Child(const Child&) = delete;
    Child& operator=(const Child&) = delete;
    ~Child() {
        if (id_ == 0)
            return;
        kill(-id_, SIGKILL);
        // One that has become another user cannot be killed, and must not hold the request up.
        const int options = kill(id_, SIGKILL) == 0 ? 0 : WNOHANG;
        while (waitpid(id_, nullptr, options) < 0 && errno == EINTR) {
        }
    }

    [[nodiscard]] pid_t id() const { return id_; }
    /// Nothing while it runs.
    std::optional<int> status() {
        int status = 0;
        const pid_t ended = waitpid(id_, &status, WNOHANG);
        if (ended == 0)
            return std::nullopt;
        id_ = 0;
        if (ended < 0)
            failSystem("cannot learn how the program ended, as when SIGCHLD is ignored");
        return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
    }

private:
    pid_t id_ = 0;
};

/// Waits for something to read, and closes a pipe at its end. False when nothing came.
bool readSome(Descriptor& outputPipe, Sink* output, Descriptor& errorPipe, std::string& errors,
              std::chrono::milliseconds wait) {
    constexpr std::size_t mostErrorBytes = 65536;
    std::array<pollfd, 2> pipes{{{outputPipe.get(), POLLIN, 0}, {errorPipe.get(), POLLIN, 0}}};
    if (poll(pipes.data(), pipes.size(), static_cast<int>(wait.count())) <= 0)
        return false;
    std::array<char, 16384> buffer{};
    const auto take = [&](Descriptor& pipe) {
        const ssize_t count = read(pipe.get(), buffer.data(), buffer.size());
        if (count == 0 || (count < 0 && errno != EINTR))
            pipe = Descriptor();
        return std::string_view(buffer.data(), static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
    };
    if (output != nullptr && pipes[0].revents != 0)
        output->append(take(outputPipe));
    if (pipes[1].revents != 0)
        errors += take(errorPipe).substr(0, mostErrorBytes - errors.size());
    return true;
}

/// Ends the request, or the call, when the program has passed a limit.
class Watch {
public:
    static constexpr std::chrono::milliseconds interval{20};

    Watch(const ChildCommand& command, const Child& child, Budget& budget)
        : command_(command), child_(child), budget_(budget) {}

    void check() {
        budget_.checkTime();
        const auto now = std::chrono::steady_clock::now();
        if (command_.seconds > 0 && std::chrono::duration<double>(now - start_).count() > command_.seconds)
            fail(concat(command_.words[0], " did not end within its timeout, and was stopped"));
        if (command_.mostMemory == 0 || now - measured_ < interval)
            return;
        measured_ = now;
        if (memoryOfProcessTree(child_.id()) > command_.mostMemory)
            fail(concat(command_.words[0], " took more memory than maxmemory allows, and was stopped"));
    }

private:
    const ChildCommand& command_;
    const Child& child_;
    Budget& budget_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
    std::chrono::steady_clock::time_point measured_ = start_;
};

} // namespace

std::string ChildOutcome::complaint() const {
    constexpr std::size_t longestComplaint = 1000;
    return printable(trimSpace(std::string_view(errors).substr(0, longestComplaint)));
}

std::string ChildOutcome::describe() const {
    return concat("status ", status, complaint().empty() ? "" : ": ", complaint());
}

ChildOutcome runChild(const ChildCommand& command, Sink* output, Budget& budget) {
    using std::chrono::milliseconds;
    budget.checkTime();
    const Descriptor input = makeInput(command.input);
    Pipe out;
    Pipe error;
    Child child(command, {input.get(), (output != nullptr ? out : error).writer.get(), error.writer.get()});
    out.writer = Descriptor();
    error.writer = Descriptor();
    if (output == nullptr)
        out.reader = Descriptor();

    std::string errors;
    Watch watch(command, child, budget);
    for (; out.reader; watch.check())
        readSome(out.reader, output, error.reader, errors, std::min(Watch::interval, budget.timeLeft()));
    // The end of standard error is not waited for: a daemon that the program started may keep it open.
    std::optional<int> status;
    for (milliseconds wait{1}; !(status = child.status()); watch.check())
        readSome(out.reader, output, error.reader, errors, std::min({wait++, Watch::interval, budget.timeLeft()}));
    constexpr int readsOfAFullPipe = 4;
    for (int round = 0;
         round < readsOfAFullPipe && readSome(out.reader, output, error.reader, errors, milliseconds(0));)
        ++round;
    return {*status, std::move(errors)};
}

} // namespace heitml
