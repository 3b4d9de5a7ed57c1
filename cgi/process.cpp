#include "cgi/process.hpp"

#include "support/system/files.hpp"

#include <malloc.h>
#include <unistd.h>

#include <array>
#include <climits>

namespace heitml::cgi {

std::string executablePath() {
    std::array<char, PATH_MAX + 1> path{};
    return readlink("/proc/self/exe", path.data(), PATH_MAX) > 0 ? path.data() : "";
}

std::string programPath(const char* firstArgument) {
    if (firstArgument != nullptr && firstArgument[0] == '/')
        return normalPath(firstArgument);
    const std::string path = executablePath();
    return path.empty() ? "/usr/bin/heitml" : path;
}

void keepFreedMemory() {
    constexpr int megabyte = 1 << 20;
    mallopt(M_MMAP_THRESHOLD, 4 * megabyte);
    mallopt(M_TRIM_THRESHOLD, 8 * megabyte);
}

sigset_t stopSignals() {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGINT);
    return signals;
}

sigset_t workerSignals() {
    sigset_t signals = stopSignals();
    sigaddset(&signals, retireSignal);
    return signals;
}

} // namespace heitml::cgi
