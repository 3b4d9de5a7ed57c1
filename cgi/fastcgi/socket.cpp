#include "cgi/fastcgi/socket.hpp"

#include "cgi/command_line.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"

#include <cerrno>
#include <cstdlib>
#include <fcntl.h>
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

Descriptor listenOnPort(std::string_view address) {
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
        fail(concat("cannot listen on ", address, ": ", gai_strerror(error)));
    const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owner(found, freeaddrinfo);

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

} // namespace

ListeningSocket::ListeningSocket(std::string_view address) {
    if (address.starts_with("unix:/"))
        address.remove_prefix(address.find('/'));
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

} // namespace heitml::cgi
