// The socket that FastCGI workers share. libfcgi's own opener is not used: it ends the process on an error, takes over
// a socket that is in use, and knows no IPv6.
#pragma once

#include "support/system/files.hpp"

#include <string>
#include <string_view>

namespace heitml::cgi {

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

} // namespace heitml::cgi
