#include "services/web/visitor.hpp"

#include "support/ascii.hpp"
#include "support/web/address_range.hpp"

#include <algorithm>
#include <string>
#include <vector>

namespace heitml {
namespace {

bool isAmong(std::optional<std::string_view> address, const std::vector<std::string>& ranges) {
    return address && std::ranges::any_of(ranges, [&](const std::string& range) { return isInRange(*address, range); });
}

/// Removes the last item from a header's list.
std::string_view takeLast(std::string_view& list) {
    const std::size_t comma = list.rfind(',');
    const std::string_view item = list.substr(comma + 1);
    list = list.substr(0, comma == std::string_view::npos ? 0 : comma);
    return trimSpace(item);
}

/// Some proxies write `192.0.2.1:4711` or `[2001:db8::1]:4711`.
std::string_view withoutPort(std::string_view address) {
    if (address.starts_with('['))
        return address.substr(1, address.find(']') - 1);
    return std::ranges::count(address, ':') == 1 ? address.substr(0, address.find(':')) : address;
}

} // namespace

std::optional<std::string_view> findVariable(const Request& request, std::string_view name) {
    for (const auto& [candidate, value] : request.variables)
        if (equalsIgnoringCase(candidate, name))
            return value;
    return std::nullopt;
}

std::optional<std::string_view> visitorAddress(const Request& request, const Config& config) {
    std::optional<std::string_view> address = findVariable(request, "REMOTE_ADDR");
    std::string_view earlier = findVariable(request, "HTTP_X_FORWARDED_FOR").value_or("");
    // Each proxy adds the address that it was called from, so an item is as good as the one after it.
    while (!earlier.empty() && isAmong(address, config.trustedProxies)) {
        const std::string_view caller = withoutPort(takeLast(earlier));
        if (!isIpAddress(caller))
            break;
        address = caller;
    }
    return address;
}

bool visitorUsesHttps(const Request& request, const Config& config) {
    std::string_view schemes = findVariable(request, "HTTP_X_FORWARDED_PROTO").value_or("");
    if (!schemes.empty() && isAmong(findVariable(request, "REMOTE_ADDR"), config.trustedProxies)) {
        // In a chain of proxies, the one that ends TLS need not be the last.
        while (!schemes.empty())
            if (equalsIgnoringCase(takeLast(schemes), "https"))
                return true;
        return false;
    }
    const std::string_view flag = findVariable(request, "HTTPS").value_or("");
    return equalsIgnoringCase(flag, "on") || flag == "1" ||
           equalsIgnoringCase(findVariable(request, "REQUEST_SCHEME").value_or(""), "https");
}

bool isDebuggingAllowed(const Request& request, const Config& config) {
    return request.debug || (!config.debugIp.empty() && isAmong(visitorAddress(request, config), config.debugIp));
}

} // namespace heitml
