#include "services/services.hpp"

#include "support/ascii.hpp"
#include "support/files.hpp"

#include <arpa/inet.h>

#include <algorithm>
#include <array>

namespace heitml {
namespace {

std::optional<std::string_view> findVariable(const Request& request, std::string_view name) {
    for (const auto& [candidate, value] : request.variables)
        if (equalsIgnoringCase(candidate, name))
            return value;
    return std::nullopt;
}

/// One address has many spellings. An IPv4 address gives the bytes of its IPv6 form.
std::optional<std::array<unsigned char, 16>> bytesOfAddress(std::string_view address) {
    const bool isVersion4 = address.find(':') == std::string_view::npos && address.find('.') != std::string_view::npos;
    std::array<unsigned char, 16> bytes{};
    if (inet_pton(AF_INET6, concat(isVersion4 ? "::ffff:" : "", address).c_str(), bytes.data()) != 1)
        return std::nullopt;
    return bytes;
}

bool wantsDebugging(const Request& request, const Config& config) {
    if (request.debug || config.debugIp.empty())
        return request.debug;
    const auto visitor = bytesOfAddress(findVariable(request, "REMOTE_ADDR").value_or(""));
    const auto isVisitor = [&](std::string_view address) { return visitor && visitor == bytesOfAddress(address); };
    return std::ranges::any_of(config.debugIp, [&](const std::string& allowed) {
        return equalsIgnoringCase(allowed, "localhost") ? isVisitor("127.0.0.1") || isVisitor("::1")
                                                        : isVisitor(allowed);
    });
}

} // namespace

Services::Services(Request& theRequest, const Config& theConfig, Response& theResponse, Heap& theHeap,
                   PartSet<Part>& kept)
    : Host(kept, theConfig.timeZone), request(theRequest), config(theConfig), response(theResponse), heap(theHeap),
      isDebugging(wantsDebugging(theRequest, theConfig)) {}

std::optional<std::string_view> Services::variable(std::string_view name) const {
    return findVariable(request, name);
}

bool Services::isHttps() const {
    const std::string_view flag = variable("HTTPS").value_or("");
    return equalsIgnoringCase(flag, "on") || flag == "1" ||
           equalsIgnoringCase(variable("REQUEST_SCHEME").value_or(""), "https");
}

std::string Services::pathFromPage(std::string_view path) const {
    if (path.find('\0') != std::string_view::npos)
        fail(concat("the path ", quote(path), " contains a NUL byte"));
    return joinPath(directoryOf(request.page), path);
}

void Services::refuseIfSecure(std::string_view what) const {
    if (config.secure)
        fail(concat(what, " is refused while the option secure is on"),
             "set secure=off in the configuration file; in the global one, if that sets it");
}

void Services::warn(std::string message) {
    constexpr std::size_t mostLines = 50;
    if (response.log.size() >= mostLines)
        return;
    const Location place = machine_ != nullptr ? machine_->location() : Location{request.page, 0, 0, {}};
    const std::string text = Error{std::move(message), place, {}, {}, {}, true}.describe();
    response.log.push_back(text.substr(0, text.find('\n')));
}

void Services::leaveTry(std::size_t depth, bool hasFailed) {
    parts_.forEach([&](RequestPart& part) { part.leaveTry(depth, hasFailed); });
}

} // namespace heitml
