#include "support/system/child_setup.hpp"

#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <string_view>

namespace heitml {
namespace {

bool isRequestVariable(std::string_view name) {
    constexpr auto starts = std::to_array<std::string_view>({"HTTP_", "REDIRECT_", "REQUEST_", "CONTENT_", "REMOTE_",
                                                             "SCRIPT_", "PATH_INFO", "PATH_TRANSLATED", "QUERY_STRING",
                                                             "GATEWAY_INTERFACE", "AUTH_TYPE", "DOCUMENT_URI",
                                                             "SERVER_", "SSL_CLIENT_", "HEITML_PAGE", "HEITML_ROUTE"});
    return std::any_of(starts.begin(), starts.end(), [&](std::string_view start) { return name.starts_with(start); });
}

} // namespace

std::vector<char*> environmentWithoutRequest() {
    std::vector<char*> kept;
    for (char** entry = environ; entry != nullptr && *entry != nullptr; ++entry)
        if (!isRequestVariable(*entry))
            kept.push_back(*entry);
    kept.push_back(nullptr);
    return kept;
}

void closeFilesFrom(int first) {
    if (syscall(SYS_close_range, first, ~0U, 0) == 0) // Since Linux 5.9.
        return;
    // The kernel gives out the lowest free number, so even a huge limit leaves none open above this.
    constexpr long mostFiles = 65536;
    for (long file = first, end = std::min(sysconf(_SC_OPEN_MAX), mostFiles); file < end; ++file)
        close(static_cast<int>(file));
}

} // namespace heitml
