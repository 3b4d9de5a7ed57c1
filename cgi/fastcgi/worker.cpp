#include "cgi/fastcgi/worker.hpp"

#include "cgi/fastcgi/request_head.hpp"
#include "cgi/request/gateway.hpp"
#include "cgi/request/response_text.hpp"

#include <fcgiapp.h>

#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <new>
#include <optional>
#include <utility>

namespace heitml::cgi {
namespace {

class StreamBody final : public BodySource {
public:
    explicit StreamBody(const FCGX_Request& request) : request_(request) {}

    std::optional<std::size_t> read(std::span<char> buffer, std::chrono::milliseconds patience) override {
        // libfcgi waits until it has all that was asked for, so ask for no more than it holds, or for one byte.
        const std::ptrdiff_t held = request_.in->stop - request_.in->rdNext;
        if (held == 0)
            limitSilence(request_.ipcFd, patience);
        const int count = FCGX_GetStr(
            buffer.data(), static_cast<int>(std::clamp<std::ptrdiff_t>(held, 1, std::ssize(buffer))), request_.in);
        hasWaited = hasWaited || held == 0;
        return count == 0 && FCGX_GetError(request_.in) == EAGAIN ? std::nullopt
                                                                  : std::optional(static_cast<std::size_t>(count));
    }
    bool wasAborted() override { return FCGX_GetError(request_.in) != 0; }

    bool hasWaited = false;

private:
    const FCGX_Request& request_;
};

class StreamWriter final : public TextWriter {
public:
    explicit StreamWriter(FCGX_Stream* stream) : stream_(stream) {}

    void put(std::string_view piece) override {
        constexpr std::size_t most = std::size_t{1} << 20U;
        for (std::size_t done = 0; done < piece.size(); done += most)
            if (FCGX_PutStr(piece.data() + done, static_cast<int>(std::min(most, piece.size() - done)), stream_) < 0)
                return;
    }

private:
    FCGX_Stream* stream_;
};

class Measurer final : public TextWriter {
public:
    void put(std::string_view piece) override { size += piece.size(); }

    std::size_t size = 0;
};

void putResponse(const std::optional<Response>& response, TextWriter& log, TextWriter& output) {
    if (response) {
        putLog(*response, log);
        putHead(*response, output);
        output.put(response->body.view());
    } else {
        log.put(logWithoutMemory);
        output.put(responseWithoutMemory);
    }
}

/// Nothing when there is no memory for a response.
std::optional<Response> answer(Gateway& gateway, const FCGX_Request& request, StreamBody& body) {
    try {
        return gateway.answer(Variables(request.envp), body);
    } catch (const std::bad_alloc&) {
        return std::nullopt;
    }
}

/// Gives whether the connection is still open, for another request.
bool serve(int connection, Connections& connections, Gateway& gateway) {
    RequestHead head;
    if (!connections.hasShortHead()) {
        head = readRequestHead(connection);
        if (!head.copy) {
            if (!head.wasQuestion)
                close(connection);
            return head.wasQuestion;
        }
    }
    // With no listening socket of its own, libfcgi cannot go on to accept a connection when this one fails.
    FCGX_Request request;
    FCGX_InitRequest(&request, -1, FCGI_FAIL_ACCEPT_ON_INTR);
    // libfcgi closes what it cannot read, so it gets a descriptor of its own for a copy.
    request.ipcFd = head.copy ? dup(head.copy.get()) : connection;
    request.keepConnection = 1;
    if (FCGX_Accept_r(&request) != 0) {
        FCGX_Free(&request, 1);
        if (head.copy)
            close(connection);
        return false;
    }
    if (head.copy) {
        close(std::exchange(request.ipcFd, connection));
        head = {};
    }
    StreamBody body(request);
    const std::optional<Response> response = answer(gateway, request, body);
    // The empty record that ends the input must not be taken for the next request's, or be left unread at closing.
    while (FCGX_GetChar(request.in) != EOF) {
    }
    if (body.hasWaited)
        limitSilence(connection, usualSilence);
    Measurer whole;
    putResponse(response, whole, whole);
    // A new socket's buffer takes this much at once.
    constexpr std::size_t sureToFit = 4096;
    if (whole.size > sureToFit)
        connections.expectToWait(connection);
    StreamWriter log(request.err);
    StreamWriter output(request.out);
    putResponse(response, log, output);
    // Told to close it, libfcgi would wait up to two seconds for the web server to do so first.
    const bool isKept = std::exchange(request.keepConnection, 1) != 0;
    FCGX_Finish_r(&request);
    if (request.ipcFd >= 0 && !isKept)
        close(connection);
    return request.ipcFd >= 0 && isKept;
}

} // namespace

void runWorker(int listener, const Handover& handover, const std::string& program) {
    // A handler, since ignoring the signal would be inherited by the commands that pages run.
    std::signal(SIGPIPE, [](int /*signal*/) {});
    FCGX_Init();
    Gateway gateway(program);
    gateway.keepConfiguration();
    Connections connections(listener, handover);
    for (int connection = 0; (connection = connections.next()) >= 0;)
        if (serve(connection, connections, gateway))
            connections.keep(connection);
}

} // namespace heitml::cgi
