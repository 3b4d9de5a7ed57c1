// One request from the environment and standard input.
#include "cgi/commands/commands.hpp"
#include "cgi/request/gateway.hpp"
#include "support/files.hpp"

#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>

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

} // namespace

void answerCgi(const std::string& program) {
    StandardInput input;
    Gateway gateway(program);
    const Response response = gateway.answer(Variables(environ), input);
    writeAll(STDERR_FILENO, logOf(response));
    constexpr std::size_t longestJoined = 4096;
    const std::string_view body = response.body.view();
    const std::string_view joined = body.substr(0, body.size() <= longestJoined ? body.size() : 0);
    const bool isSent =
        writeAll(STDOUT_FILENO, headOf(response).append(joined)) && writeAll(STDOUT_FILENO, body.substr(joined.size()));
    gateway.closeConnections();
    // The system frees the rest faster than destructors would.
    _exit(isSent ? EXIT_SUCCESS : EXIT_FAILURE);
}

} // namespace heitml::cgi
