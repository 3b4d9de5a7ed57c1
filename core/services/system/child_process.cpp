#include "services/system/child_process.hpp"

#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"
#include "support/unicode.hpp"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <memory>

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

bool isRequestVariable(std::string_view name) {
    constexpr auto starts = std::to_array<std::string_view>({"HTTP_", "REDIRECT_", "REQUEST_", "CONTENT_", "REMOTE_",
                                                             "SCRIPT_", "PATH_INFO", "PATH_TRANSLATED", "QUERY_STRING",
                                                             "GATEWAY_INTERFACE", "AUTH_TYPE", "DOCUMENT_URI",
                                                             "SERVER_", "SSL_CLIENT_", "HEITML_PAGE", "HEITML_ROUTE"});
    return std::any_of(starts.begin(), starts.end(), [&](std::string_view start) { return name.starts_with(start); });
}

/// Under CGI the environment holds the request. A header `Proxy` would arrive as HTTP_PROXY, which programs obey.
std::vector<char*> cleanEnvironment() {
    std::vector<char*> kept;
    for (char** entry = environ; entry != nullptr && *entry != nullptr; ++entry)
        if (!isRequestVariable(*entry))
            kept.push_back(*entry);
    kept.push_back(nullptr);
    return kept;
}

class Child {
public:
    Child(const ChildCommand& command, const std::array<int, 3>& standardFiles) {
        posix_spawn_file_actions_t actions;
        posix_spawn_file_actions_init(&actions);
        const std::unique_ptr<posix_spawn_file_actions_t, int (*)(posix_spawn_file_actions_t*)> freeActions(
            &actions, posix_spawn_file_actions_destroy);
        for (int target = 0; const int file : standardFiles)
            posix_spawn_file_actions_adddup2(&actions, file, target++);
        posix_spawn_file_actions_addclosefrom_np(&actions, 3);
        // A page that was given as text may have no folder.
        if (access(command.directory.c_str(), X_OK) == 0)
            posix_spawn_file_actions_addchdir_np(&actions, command.directory.c_str());

        posix_spawnattr_t attributes;
        posix_spawnattr_init(&attributes);
        const std::unique_ptr<posix_spawnattr_t, int (*)(posix_spawnattr_t*)> freeAttributes(&attributes,
                                                                                             posix_spawnattr_destroy);
        sigset_t signals;
        sigemptyset(&signals);
        posix_spawnattr_setsigmask(&attributes, &signals);
        sigfillset(&signals);
        posix_spawnattr_setsigdefault(&attributes, &signals);
        posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETPGROUP);

        std::vector<char*> words;
        words.reserve(command.words.size() + 1);
        for (const std::string& word : command.words)
            words.push_back(const_cast<char*>(word.c_str()));
        words.push_back(nullptr);
        errno = posix_spawnp(&id_, words[0], &actions, &attributes, words.data(), cleanEnvironment().data());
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

/// Waits for something to read, and closes a pipe at its end.
void readSome(Descriptor& outputPipe, Sink* output, Descriptor& errorPipe, std::string& complaint,
              std::chrono::milliseconds wait) {
    constexpr std::size_t longestComplaint = 1000;
    std::array<pollfd, 2> pipes{{{outputPipe.get(), POLLIN, 0}, {errorPipe.get(), POLLIN, 0}}};
    if (poll(pipes.data(), pipes.size(), static_cast<int>(wait.count())) <= 0)
        return;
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
        complaint += take(errorPipe).substr(0, longestComplaint - complaint.size());
}

} // namespace

std::string ChildOutcome::describe() const {
    return concat("status ", status, complaint.empty() ? "" : ": ", complaint);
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

    std::string complaint;
    while (out.reader) {
        readSome(out.reader, output, error.reader, complaint, budget.timeLeft());
        budget.checkTime();
    }
    // The end of standard error is not waited for: a daemon that the program started may keep it open.
    std::optional<int> status;
    for (int round = 0; !(status = child.status()); ++round) {
        readSome(out.reader, output, error.reader, complaint,
                 std::min(milliseconds(std::min(round + 1, 20)), budget.timeLeft()));
        budget.checkTime();
    }
    readSome(out.reader, output, error.reader, complaint, milliseconds(0));
    return {*status, printable(trimSpace(complaint))};
}

} // namespace heitml
