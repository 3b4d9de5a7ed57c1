// One request from the environment and standard input.
#include "cgi/commands/commands.hpp"
#include "cgi/process.hpp"
#include "cgi/request/gateway.hpp"
#include "cgi/request/response_text.hpp"
#include "support/system/files.hpp"

#include <poll.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <exception>
#include <new>
#include <utility>

namespace heitml::cgi {
namespace {

class StandardInput final : public BodySource {
public:
    std::optional<std::size_t> read(std::span<char> buffer, std::chrono::milliseconds patience) override {
        for (;;) {
            pollfd input{STDIN_FILENO, POLLIN, 0};
            if (poll(&input, 1, static_cast<int>(patience.count())) == 0)
                return std::nullopt;
            const ssize_t count = ::read(STDIN_FILENO, buffer.data(), buffer.size());
            if (count >= 0 || (errno != EINTR && errno != EAGAIN))
                return static_cast<std::size_t>(std::max<ssize_t>(count, 0));
        }
    }

    /// Apache ends our input in the same way whether the client finished or left. In the second case it also closes
    /// our output, a moment later at most.
    bool wasAborted() override {
        constexpr int momentInMilliseconds = 25;
        pollfd output{STDOUT_FILENO, 0, 0};
        return poll(&output, 1, momentInMilliseconds) > 0;
    }
};

/// Joins small pieces, so that a short response takes one system call.
class JoiningWriter final : public TextWriter { // NOLINT(cppcoreguidelines-pro-type-member-init): filled before read
public:
    explicit JoiningWriter(int descriptor) : descriptor_(descriptor) {}

    void put(std::string_view piece) override {
        if (piece.size() > buffer_.size() - size_)
            flush();
        if (piece.size() > buffer_.size())
            isSent_ = isSent_ && writeAll(descriptor_, piece);
        else
            size_ += piece.copy(buffer_.data() + size_, piece.size());
    }
    [[nodiscard]] bool hasFailed() const override { return !isSent_; }
    /// Gives whether all pieces so far were written.
    bool flush() {
        const std::string_view held(buffer_.data(), std::exchange(size_, 0));
        return isSent_ = isSent_ && writeAll(descriptor_, held);
    }

private:
    int descriptor_;
    bool isSent_ = true;
    std::size_t size_ = 0;
    std::array<char, 4096> buffer_;
};

bool send(const Response& response) {
    JoiningWriter log(STDERR_FILENO);
    putLog(response, log);
    log.flush();
    JoiningWriter output(STDOUT_FILENO);
    putHead(response, output);
    const bool isWhole = putBody(response, output, log);
    log.flush();
    return output.flush() && isWhole;
}

[[noreturn]] void answerWithoutMemory() {
    writeAll(STDERR_FILENO, logWithoutMemory);
    _exit(writeAll(STDOUT_FILENO, responseWithoutMemory) ? EXIT_SUCCESS : EXIT_FAILURE);
}

} // namespace

void answerCgi(const char* firstArgument) {
    // A process that never got any memory has none to throw an exception with, and the runtime ends it instead.
    static const std::terminate_handler usual = std::set_terminate([] {
        if (errno == ENOMEM && !std::current_exception())
            answerWithoutMemory();
        usual();
    });
    try {
        StandardInput input;
        Gateway gateway(programPath(firstArgument));
        const Response response = gateway.answer(Variables(environ), input);
        const bool isSent = send(response);
        gateway.closeConnections();
        gateway.startDueJobs();
        // The system frees the rest faster than destructors would.
        _exit(isSent ? EXIT_SUCCESS : EXIT_FAILURE);
    } catch (const std::bad_alloc&) {
        answerWithoutMemory();
    }
}

} // namespace heitml::cgi
