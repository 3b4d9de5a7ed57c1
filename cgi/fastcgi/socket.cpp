#include "cgi/fastcgi/socket.hpp"

#include "cgi/command_line.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"

#include <array>
#include <cerrno>
#include <cstdlib>
#include <fcntl.h>
#include <linux/netlink.h>
#include <linux/sock_diag.h>
#include <linux/unix_diag.h>
#include <memory>
#include <netdb.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

namespace heitml::cgi {
namespace {

constexpr int socketType = SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK;
constexpr int firstSystemdSocket = 3;

void enable(int socket, int level, int option) {
    const int on = 1;
    setsockopt(socket, level, option, &on, sizeof on);
}

bool isListening(int socket) {
    int listening = 0;
    socklen_t size = sizeof listening;
    return getsockopt(socket, SOL_SOCKET, SO_ACCEPTCONN, &listening, &size) == 0 && listening != 0;
}

/// `purpose` is for the message.
std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> resolvePort(std::string_view address, std::string_view purpose) {
    const std::size_t colon = address.rfind(':');
    const std::string port = concat(parseNumber("the port", address.substr(colon + 1), 1, 65535));
    std::string_view host = colon == std::string_view::npos || colon == 0 ? "127.0.0.1" : address.substr(0, colon);
    if (host.starts_with('[') && host.ends_with(']'))
        host = host.substr(1, host.size() - 2);

    addrinfo wanted{};
    wanted.ai_socktype = SOCK_STREAM;
    // Web servers try a name's IPv4 address, whatever else they try.
    wanted.ai_family = host.find(':') == std::string_view::npos ? AF_INET : AF_INET6;
    addrinfo* found = nullptr;
    if (const int error = getaddrinfo(std::string(host).c_str(), port.c_str(), &wanted, &found); error != 0)
        fail(concat("cannot ", purpose, " ", address, ": ", gai_strerror(error)));
    return {found, freeaddrinfo};
}

Descriptor listenOnPort(std::string_view address) {
    const auto found = resolvePort(address, "listen on");
    Descriptor listener(socket(found->ai_family, socketType, 0));
    enable(listener.get(), SOL_SOCKET, SO_REUSEADDR);
    if (!listener || bind(listener.get(), found->ai_addr, found->ai_addrlen) != 0 ||
        listen(listener.get(), SOMAXCONN) != 0)
        failSystem(concat("cannot listen on ", address));
    return listener;
}

/// A socket file outlives a server that was killed.
bool isAbandoned(const sockaddr_un& address) {
    struct stat status {};
    if (lstat(address.sun_path, &status) != 0 || !S_ISSOCK(status.st_mode))
        return false;
    const Descriptor probe(socket(AF_UNIX, socketType, 0));
    return connect(probe.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0 &&
           errno == ECONNREFUSED;
}

Descriptor listenOnPath(std::string_view path) {
    sockaddr_un address{};
    address.sun_family = AF_UNIX;
    if (path.empty() || path.size() >= sizeof address.sun_path)
        throw UsageError(concat("a socket's path has 1 to ", sizeof address.sun_path - 1, " bytes"));
    path.copy(address.sun_path, path.size());
    if (isAbandoned(address))
        unlink(address.sun_path);

    Descriptor listener(socket(AF_UNIX, socketType, 0));
    // Whoever can connect can run pages: the user and the group, and others only if the umask lets them write.
    const mode_t mask = umask(S_IRWXO);
    umask((mask & S_IRWXO) | S_IXUSR | S_IXGRP | S_IXOTH);
    const bool isBound =
        listener && bind(listener.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0;
    umask(mask);
    if (!isBound || listen(listener.get(), SOMAXCONN) != 0)
        failSystem(concat("cannot listen on ", path));
    return listener;
}

bool namesPort(std::string_view address) {
    return !address.empty() && address.find('/') == std::string_view::npos &&
           (address.find(':') != std::string_view::npos || std::all_of(address.begin(), address.end(), isDigit));
}

/// Accepted connections inherit TCP_NODELAY, without which the end of a response waits for an acknowledgement.
void prepare(int listener) {
    enable(listener, IPPROTO_TCP, TCP_NODELAY);
    fcntl(listener, F_SETFL, fcntl(listener, F_GETFL) | O_NONBLOCK);
}

std::string_view withoutScheme(std::string_view address) {
    return address.starts_with("unix:/") ? address.substr(address.find('/')) : address;
}

std::string nameOfPath(const char* path) {
    struct stat status {};
    return stat(path, &status) == 0 ? concat("file ", status.st_dev, " ", status.st_ino) : std::string(path);
}

/// The port, a blank and the host, in numbers.
std::string nameOfPort(const sockaddr* address, socklen_t size) {
    std::array<char, NI_MAXHOST> host{};
    std::array<char, NI_MAXSERV> port{};
    getnameinfo(address, size, host.data(), host.size(), port.data(), port.size(), NI_NUMERICHOST | NI_NUMERICSERV);
    return concat(port.data(), " ", host.data());
}

/// As sock_diag(7) describes.
std::optional<std::size_t> backlogOfPath(int listener) {
    struct stat status {};
    const Descriptor kernel(socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK, NETLINK_SOCK_DIAG));
    if (!kernel || fstat(listener, &status) != 0)
        return std::nullopt;
    struct {
        nlmsghdr header;
        unix_diag_req body;
    } question{{sizeof question, SOCK_DIAG_BY_FAMILY, NLM_F_REQUEST, 0, 0},
               {AF_UNIX, 0, 0, ~0U, static_cast<std::uint32_t>(status.st_ino), UDIAG_SHOW_RQLEN, {~0U, ~0U}}};
    struct {
        nlmsghdr header;
        unix_diag_msg body;
        nlattr attribute;
        unix_diag_rqlen queues;
    } answer{};
    if (send(kernel.get(), &question, sizeof question, 0) < 0 ||
        recv(kernel.get(), &answer, sizeof answer, 0) != sizeof answer ||
        answer.header.nlmsg_type != SOCK_DIAG_BY_FAMILY || answer.attribute.nla_type != UNIX_DIAG_RQLEN)
        return std::nullopt;
    return answer.queues.udiag_rqueue;
}

} // namespace

ListeningSocket::ListeningSocket(std::string_view address) {
    address = withoutScheme(address);
    if (namesPort(address)) {
        socket_ = listenOnPort(address);
    } else {
        socket_ = listenOnPath(address);
        path_ = address;
    }
    prepare(socket_.get());
}

ListeningSocket::ListeningSocket(Descriptor inherited)
    : socket_(fcntl(inherited.get(), F_DUPFD_CLOEXEC, firstSystemdSocket)) {
    if (!socket_)
        failSystem("cannot use the inherited socket");
    prepare(socket_.get());
}

ListeningSocket::~ListeningSocket() {
    if (!path_.empty())
        unlink(path_.c_str());
}

int inheritedSocket() {
    const char* addressee = std::getenv("LISTEN_PID");
    if (addressee != nullptr && addressee == concat(getpid()) && isListening(firstSystemdSocket))
        return firstSystemdSocket;
    return isListening(STDIN_FILENO) ? STDIN_FILENO : -1;
}

std::string nameOfListener(int listener) {
    sockaddr_storage address{};
    socklen_t size = sizeof address;
    getsockname(listener, reinterpret_cast<sockaddr*>(&address), &size);
    return address.ss_family == AF_UNIX ? nameOfPath(reinterpret_cast<const sockaddr_un&>(address).sun_path)
                                        : nameOfPort(reinterpret_cast<const sockaddr*>(&address), size);
}

std::vector<std::string> namesOfListenersAt(std::string_view address) {
    address = withoutScheme(address);
    if (!namesPort(address))
        return {nameOfPath(std::string(address).c_str())};
    const auto found = resolvePort(address, "find");
    const std::string name = nameOfPort(found->ai_addr, found->ai_addrlen);
    const std::string port = name.substr(0, name.find(' '));
    return {name, port + " 0.0.0.0", port + " ::"};
}

std::optional<std::size_t> backlogOf(int listener) {
    tcp_info facts{};
    socklen_t size = sizeof facts;
    // For a listening socket, this field has that meaning.
    return getsockopt(listener, IPPROTO_TCP, TCP_INFO, &facts, &size) == 0 ? facts.tcpi_unacked
                                                                           : backlogOfPath(listener);
}

} // namespace heitml::cgi
