// One request from the environment and standard input.
#include "cgi/commands/commands.hpp"
#include "cgi/process.hpp"
#include "cgi/request/gateway.hpp"
#include "cgi/request/joining_writer.hpp"
#include "cgi/request/response_text.hpp"
#include "support/system/body_file.hpp"
#include "support/system/files.hpp"

#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <exception>
#include <new>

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

bool send(const Response& response) {
    JoiningWriter log(STDERR_FILENO);
    putLog(response, log);
    log.flush();
    JoiningWriter output(STDOUT_FILENO);
    putHead(response, output);
    const bool isWhole = BodyFile::holds(response.body) && output.flush()
                             ? putBody(BodyFile::sendDirectly(response.body, STDOUT_FILENO), output, log)
                             : putBody(response.body, output, log);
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
