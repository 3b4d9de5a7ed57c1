#include "support/web/address_range.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"

#include <arpa/inet.h>

#include <array>
#include <charconv>
#include <optional>

namespace heitml {
namespace {

constexpr unsigned addressBits = 128;
using Address = std::array<unsigned char, addressBits / 8>;

bool isVersion4(std::string_view text) {
    return text.find(':') == std::string_view::npos && text.find('.') != std::string_view::npos;
}

/// An IPv4 address gives the bytes of its IPv6 form.
std::optional<Address> parseAddress(std::string_view text) {
    Address bytes{};
    if (text.find('\0') != std::string_view::npos ||
        inet_pton(AF_INET6, concat(isVersion4(text) ? "::ffff:" : "", text).c_str(), bytes.data()) != 1)
        return std::nullopt;
    return bytes;
}

struct Network {
    Address start;
    unsigned fixedBits;
};

std::optional<Network> parseNetwork(std::string_view text) {
    const std::string_view start = text.substr(0, text.find('/'));
    const std::optional<Address> address = parseAddress(start);
    if (!address)
        return std::nullopt;
    if (start.size() == text.size())
        return Network{*address, addressBits};
    const unsigned width = isVersion4(start) ? 32 : addressBits;
    unsigned bits = 0;
    const auto [end, error] = std::from_chars(text.begin() + start.size() + 1, text.end(), bits);
    if (error != std::errc() || end != text.end() || bits > width)
        return std::nullopt;
    return Network{*address, addressBits - width + bits};
}

} // namespace

bool isIpAddress(std::string_view text) {
    return parseAddress(text).has_value();
}

bool isAddressRange(std::string_view text) {
    return equalsIgnoringCase(text, "localhost") || parseNetwork(text).has_value();
}

bool isInRange(std::string_view address, std::string_view range) {
    if (equalsIgnoringCase(range, "localhost"))
        return isInRange(address, "127.0.0.1") || isInRange(address, "::1");
    const std::optional<Address> bytes = parseAddress(address);
    const std::optional<Network> network = parseNetwork(range);
    if (!bytes || !network)
        return false;
    for (unsigned bit = 0; bit < network->fixedBits; ++bit)
        if ((static_cast<unsigned>((*bytes)[bit / 8] ^ network->start[bit / 8]) & (0x80U >> (bit % 8))) != 0)
            return false;
    return true;
}

} // namespace heitml
