// The socket that FastCGI workers share. libfcgi's own opener is not used: it ends the process on an error, takes over
// a socket that is in use, and knows no IPv6.
#pragma once

#include "support/system/files.hpp"

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace heitml::cgi {

inline constexpr std::string_view defaultAddress = "127.0.0.1:9000";
/// That of heitml.socket, and of the shipped configurations.
inline constexpr std::string_view packagedAddress = "/run/heitml.socket";

class ListeningSocket {
public:
    /// `HOST:PORT`, a port on loopback, or a path. Fails with the cause.
    explicit ListeningSocket(std::string_view address);
    explicit ListeningSocket(Descriptor inherited);
    ListeningSocket(const ListeningSocket&) = delete;
    ListeningSocket& operator=(const ListeningSocket&) = delete;
    /// Removes the socket's file, if it made one.
    ~ListeningSocket();

    /// Does not block.
    [[nodiscard]] int get() const { return socket_.get(); }

private:
    Descriptor socket_;
    std::string path_;
};

/// The listening socket that the program was started with, as standard input or by systemd; else -1.
int inheritedSocket();

/// Tells a listening socket from the machine's others, however its address was spelt.
std::string nameOfListener(int listener);
/// The names that a socket may have on which a connection to that address would arrive.
std::vector<std::string> namesOfListenersAt(std::string_view address);
/// The connections that wait to be accepted. Nothing where the system does not tell.
std::optional<std::size_t> backlogOf(int listener);

} // namespace heitml::cgi
