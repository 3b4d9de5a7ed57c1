#include "cgi/fastcgi/status.hpp"

#include "cgi/fastcgi/connections.hpp"
#include "cgi/fastcgi/socket.hpp"
#include "support/failure.hpp"

#include <array>
#include <cstddef>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

namespace heitml::cgi {
namespace {

/// So that the answer fits into a socket's buffer, and the supervisor never waits for a reader.
constexpr std::size_t mostListed = 64;

struct StatusAddress {
    explicit StatusAddress(std::string_view poolName)
        : size(static_cast<socklen_t>(
              offsetof(sockaddr_un, sun_path) + 1 +
              concat("heitml-status-1 ", poolName).copy(address.sun_path + 1, sizeof address.sun_path - 1))) {}

    [[nodiscard]] const sockaddr* get() const { return reinterpret_cast<const sockaddr*>(&address); }

    sockaddr_un address{AF_UNIX, {}};
    socklen_t size;
};

std::string secondsText(PoolClock::duration time) {
    const auto tenths = std::max(time, PoolClock::duration()) / std::chrono::milliseconds(100);
    return concat(tenths / 10, ".", tenths % 10);
}

std::string textForPeople(const PoolStatus& status) {
    const PoolCounts& counts = status.pool.counts();
    std::string text = concat("uptime    ", secondsText(status.age), " s\n");
    text += concat("workers   ", status.workers, " (", status.running.size(), " busy; at least ", status.pool.least,
                   ", at most ", status.pool.most, "; ", counts.deaths.load(), " died)\n");
    text += concat("requests  ", counts.requests.load(), " (", counts.errors.load(), " errors; ", counts.dropped.load(),
                   " dropped)\n");
    text += concat("queue     ", status.backlog ? concat(*status.backlog) : "?", " for a worker, ",
                   counts.waiting.load(), " behind their visitor's requests\n");
    for (const PoolStatus::Request& request :
         std::span(status.running).first(std::min(status.running.size(), mostListed)))
        text += concat("worker ", request.worker, "  ", secondsText(request.age), " s  ",
                       request.page.empty() ? "(receiving)" : request.page, "\n");
    return text;
}

std::string textForPrometheus(const PoolStatus& status) {
    std::string text;
    const auto add = [&](std::string_view name, std::string_view help, const auto& value) {
        text += concat("# HELP heitml_", name, " ", help, "\n# TYPE heitml_", name,
                       name.ends_with("_total") ? " counter" : " gauge", "\nheitml_", name, " ", value, "\n");
    };
    const PoolCounts& counts = status.pool.counts();
    add("uptime_seconds", "Time since the pool started.", secondsText(status.age));
    add("workers", "Worker processes.", status.workers);
    add("workers_busy", "Workers that have a request.", status.running.size());
    add("workers_min", "Workers that the pool always keeps.", status.pool.least);
    add("workers_max", "Workers that the pool may grow to.", status.pool.most);
    add("worker_deaths_total", "Workers that crashed or were killed.", counts.deaths.load());
    add("requests_total", "Requests that have ended.", counts.requests.load());
    add("errors_total", "Requests that got a status from 500 on, or lost their worker.", counts.errors.load());
    add("dropped_total", "Requests whose client went away while they waited.", counts.dropped.load());
    if (status.backlog)
        add("queue_requests", "Requests that wait for any worker.", *status.backlog);
    add("queue_visitor_requests", "Requests that wait behind their visitor's others.", counts.waiting.load());
    add("oldest_request_seconds", "Age of the oldest running request.",
        secondsText(status.running.empty() ? PoolClock::duration() : status.running.front().age));
    return text;
}

StatusTexts readStatus(const Descriptor& connection, std::string_view address) {
    limitSilence(connection.get(), std::chrono::seconds(10));
    std::string text;
    std::array<char, 4096> piece{};
    ssize_t count = 0;
    while ((count = read(connection.get(), piece.data(), piece.size())) > 0)
        text.append(piece.data(), static_cast<std::size_t>(count));
    if (count < 0)
        failSystem(concat("the pool on ", address, " does not answer"));
    const std::size_t middle = text.find('\0');
    if (!text.ends_with('\0') || middle + 1 == text.size())
        fail(concat("the pool on ", address, " answers only its own user and root"));
    return {text.substr(0, middle), text.substr(middle + 1, text.size() - middle - 2)};
}

} // namespace

StatusTexts describe(const PoolStatus& status) {
    return {textForPeople(status), textForPrometheus(status)};
}

Descriptor listenForStatus(int listener) {
    const StatusAddress address(nameOfListener(listener));
    Descriptor own(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
    return own && bind(own.get(), address.get(), address.size) == 0 && listen(own.get(), SOMAXCONN) == 0
               ? std::move(own)
               : Descriptor();
}

Descriptor acceptAsker(int statusSocket) {
    Descriptor asker(accept4(statusSocket, nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK));
    ucred peer{};
    socklen_t size = sizeof peer;
    const bool mayAsk = asker && getsockopt(asker.get(), SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 &&
                        (peer.uid == 0 || peer.uid == geteuid());
    return mayAsk ? std::move(asker) : Descriptor();
}

void tell(const Descriptor& asker, const StatusTexts& texts) {
    const std::string answer = concat(texts.forPeople, '\0', texts.forPrometheus, '\0');
    send(asker.get(), answer.data(), answer.size(), MSG_NOSIGNAL);
}

std::optional<StatusTexts> askForStatus(std::string_view address) {
    for (const std::string& name : namesOfListenersAt(address)) {
        const StatusAddress target(name);
        const Descriptor connection(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
        if (connect(connection.get(), target.get(), target.size) == 0)
            return readStatus(connection, address);
    }
    return std::nullopt;
}

} // namespace heitml::cgi
