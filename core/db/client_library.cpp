#include "db/client_library.hpp"

#include "support/failure.hpp"

#include <dlfcn.h>
#include <poll.h>

#include <cerrno>

namespace heitml::db {

ClientLibrary::ClientLibrary(const char* file, std::string_view package)
    : handle_(dlopen(file, RTLD_LAZY | RTLD_LOCAL)), package_(package) {
    if (handle_ == nullptr)
        fail(concat("cannot load the database client, which is in the package ", package, ": ", dlerror()));
}

void* ClientLibrary::findAddress(const char* name) const {
    void* const address = dlsym(handle_, name);
    if (address == nullptr)
        fail(concat("the database client lacks ", name, ": install a newer package ", package_));
    return address;
}

short waitForSocket(int socket, short events, const Budget& budget) {
    pollfd entry{socket, events, 0};
    for (std::chrono::milliseconds left{}; (left = budget.timeLeft()).count() > 0;) {
        const int count = poll(&entry, 1, static_cast<int>(left.count()));
        if (count > 0)
            return entry.revents;
        if (count < 0 && errno != EINTR)
            return POLLERR;
    }
    return 0;
}

bool isQuiet(int socket) {
    pollfd entry{socket, POLLIN, 0};
    return poll(&entry, 1, 0) == 0;
}

} // namespace heitml::db
