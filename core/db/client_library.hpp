// What the back ends for database servers share: a client library that is loaded on first use, and waiting on its
// socket.
#pragma once

#include "support/budget.hpp"

#include <string_view>

namespace heitml::db {

/// The library stays loaded until the process ends: those that it loads in turn do not survive unloading.
class ClientLibrary {
public:
    /// Fails, naming the Debian package, when the library is absent.
    ClientLibrary(const char* file, std::string_view package);

    template <class Function>
    [[nodiscard]] Function* find(const char* name) const {
        return reinterpret_cast<Function*>(findAddress(name));
    }

private:
    [[nodiscard]] void* findAddress(const char* name) const;

    void* handle_;
    std::string_view package_;
};

/// In a struct derived from ClientLibrary: a member that points to the library's function of that name.
#define HEITML_IMPORT(name) decltype(::name)* const name = find<decltype(::name)>(#name) // NOLINT(*-macro-parentheses)

/// The poll() events that happened; none when the time is up.
short waitForSocket(int socket, short events, const Budget& budget);
/// A server writes to an idle connection only to end it.
bool isQuiet(int socket);

} // namespace heitml::db
