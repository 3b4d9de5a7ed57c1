#include "cgi/fastcgi/worker.hpp"

#include "cgi/fastcgi/connections.hpp"
#include "cgi/fastcgi/request_head.hpp"
#include "cgi/request/gateway.hpp"
#include "cgi/request/joining_writer.hpp"
#include "cgi/request/response_text.hpp"
#include "support/web/http.hpp"
#include "support/web/notices.hpp"

#include <fastcgi.h>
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
    [[nodiscard]] bool hasFailed() const override { return FCGX_GetError(stream_) != 0; }

private:
    FCGX_Stream* stream_;
};

class Measurer final : public TextWriter {
public:
    void put(std::string_view piece) override { size += piece.size(); }

    std::size_t size = 0;
};

void putAllButBody(const std::optional<Response>& response, TextWriter& log, TextWriter& output) {
    if (response) {
        putLog(*response, log);
        putHead(*response, output);
    } else {
        log.put(logWithoutMemory);
        output.put(responseWithoutMemory);
    }
}

Response crowdedOut() {
    constexpr std::string_view cause = "too many requests of this visitor are waiting";
    return {503,
            {{"Content-Type", "text/html; charset=utf-8"}, {"Retry-After", "5"}},
            Body(plainNotice(503, cause)),
            std::nullopt,
            {concat("heitml: error: ", cause)}};
}

class Worker {
public:
    Worker(int listener, const Pool& pool, WorkerPlace& place, const std::string& program)
        : pool_(pool), place_(place), connections_(listener, pool.toWorkers),
          gateway_(program, [this](Request& request, Config& /*config*/) { beginPage(request); }) {
        gateway_.keepConfiguration();
    }

    void run() {
        for (Passed passed; (passed = connections_.next()).connection >= 0;) {
            connection_ = passed.connection;
            pool_.beginRequest(place_);
            if (admit(passed) && serve(std::move(passed.head), passed.turn.isRefused))
                connections_.keep(connection_);
            gateway_.startDueJobs();
            pool_.endRequest(place_);
        }
    }

private:
    bool admit(Passed& passed);
    bool takeHead(Passed& passed);
    bool serve(Descriptor head, bool isRefused);
    std::optional<Response> answer(const FCGX_Request& request, StreamBody& body, bool isRefused);
    void beginPage(Request& request);

    const Pool& pool_;
    WorkerPlace& place_;
    Connections connections_;
    Gateway gateway_;
    int connection_ = -1;
};

/// Gives whether there is a request to run now. If not, the connection has been seen to.
bool Worker::admit(Passed& passed) {
    if (passed.head && isClosedByPeer(connection_)) {
        ++pool_.counts().dropped;
        close(connection_);
        return false;
    }
    if (holdsEndOfStream(connections_.peeked(), FCGI_PARAMS))
        passed.turn.visitor = visitorIn(connections_.peeked());
    else if (!takeHead(passed))
        return false;
    if (passed.turn.isRefused || pool_.admit(place_, passed.turn.visitor))
        return true;
    if (passed.turn.since == PoolClock::time_point())
        passed.turn.since = place_.busySince;
    connections_.expectToWait(connection_);
    if (!takeHead(passed))
        return false;
    if (!pool_.toWaitingRoom.give(connection_, passed.head.get(), passed.turn))
        return true;
    connections_.leave(connection_);
    return false;
}

/// As admit().
bool Worker::takeHead(Passed& passed) {
    if (passed.head)
        return true;
    RequestHead head = readRequestHead(connection_);
    if (head.wasQuestion)
        connections_.keep(connection_);
    else if (!head.copy)
        close(connection_);
    passed.head = std::move(head.copy);
    passed.turn.visitor = head.visitor;
    return static_cast<bool>(passed.head);
}

void Worker::beginPage(Request& request) {
    place_.setPage(request.page);
    request.hasClientGone = [this] { return isClosedByPeer(connection_); };
}

/// Nothing when there is no memory for a response.
std::optional<Response> Worker::answer(const FCGX_Request& request, StreamBody& body, bool isRefused) {
    std::optional<Response> response;
    try {
        response = isRefused ? crowdedOut() : gateway_.answer(Variables(request.envp), body);
    } catch (const std::bad_alloc&) {
        response.reset();
    }
    PoolCounts& counts = pool_.counts();
    const bool isDropped = response && response->error && response->status == statusOfAbandoned;
    ++(isDropped ? counts.dropped : counts.requests);
    if (!response || response->status >= 500)
        ++counts.errors;
    return response;
}

/// Gives whether the connection is still open, for another request.
bool Worker::serve(Descriptor head, bool isRefused) {
    const int connection = connection_;
    // With no listening socket of its own, libfcgi cannot go on to accept a connection when this one fails.
    FCGX_Request request;
    FCGX_InitRequest(&request, -1, FCGI_FAIL_ACCEPT_ON_INTR);
    // libfcgi closes what it cannot read, so it gets a descriptor of its own for a copy.
    request.ipcFd = head ? dup(head.get()) : connection;
    request.keepConnection = 1;
    if (FCGX_Accept_r(&request) != 0) {
        FCGX_Free(&request, 1);
        if (head)
            close(connection);
        return false;
    }
    if (head) {
        close(std::exchange(request.ipcFd, connection));
        head = Descriptor();
    }
    StreamBody body(request);
    const std::optional<Response> response = answer(request, body, isRefused);
    // The empty record that ends the input must not be taken for the next request's, or be left unread at closing.
    while (FCGX_GetChar(request.in) != EOF) {
    }
    if (body.hasWaited)
        limitSilence(connection, usualSilence);
    Measurer whole;
    putAllButBody(response, whole, whole);
    whole.size += response ? response->body.size() : 0;
    // A new socket's buffer takes this much at once.
    constexpr std::size_t sureToFit = 4096;
    if (whole.size > sureToFit)
        connections_.expectToWait(connection);
    // Caddy drops the log unless it is told to keep it, which 2.6 cannot be.
    const char* const software = FCGX_GetParam("SERVER_SOFTWARE", request.envp);
    StreamWriter serversLog(request.err);
    JoiningWriter ownLog(STDERR_FILENO);
    const bool isCaddy = software != nullptr && std::string_view(software).starts_with("Caddy");
    TextWriter& log = isCaddy ? static_cast<TextWriter&>(ownLog) : serversLog;
    StreamWriter output(request.out);
    putAllButBody(response, log, output);
    if (response)
        putBody(response->body, output, log);
    ownLog.flush();
    // Told to close it, libfcgi would wait up to two seconds for the web server to do so first.
    const bool isKept = std::exchange(request.keepConnection, 1) != 0;
    FCGX_Finish_r(&request);
    if (request.ipcFd >= 0 && !isKept)
        close(connection);
    return request.ipcFd >= 0 && isKept;
}

} // namespace

void runWorker(int listener, const Pool& pool, WorkerPlace& place, const std::string& program) {
    // A handler, since ignoring the signal would be inherited by the commands that pages run.
    std::signal(SIGPIPE, [](int /*signal*/) {});
    FCGX_Init();
    Worker(listener, pool, place, program).run();
}

} // namespace heitml::cgi
