#include "cgi/develop/lsp/framing.hpp"

#include "cgi/develop/lsp/protocol_error.hpp"
#include "support/ascii.hpp"
#include "support/concat.hpp"

#include <algorithm>
#include <charconv>
#include <utility>

namespace heitml::develop::lsp {
namespace {

constexpr std::size_t largestHeader = 8192;
constexpr std::string_view lengthField = "Content-Length:";
constexpr std::string_view headerEnd = "\r\n\r\n";

std::optional<std::size_t> lengthIn(std::string_view header) {
    while (!header.empty()) {
        const std::string_view line = takeLine(header);
        if (!startsWithIgnoringCase(line, lengthField))
            continue;
        const std::string_view digits = trimSpace(line.substr(lengthField.size()));
        std::size_t length = 0;
        const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), length);
        if (error == std::errc() && end == digits.data() + digits.size())
            return length;
    }
    return std::nullopt;
}

} // namespace

std::string framed(std::string_view content) {
    return concat(lengthField, ' ', content.size(), headerEnd, content);
}

void MessageReader::add(std::string_view bytes) {
    buffer_.erase(0, std::exchange(taken_, 0));
    buffer_ += bytes;
}

std::optional<std::string> MessageReader::take() {
    const auto rest = [&] { return std::string_view(buffer_).substr(taken_); };
    const std::size_t dropped = std::min(toDrop_, rest().size());
    toDrop_ -= dropped;
    taken_ += dropped;
    if (isLost_) {
        const std::size_t found = rest().find(lengthField);
        isLost_ = found == std::string_view::npos;
        taken_ += isLost_ ? rest().size() - std::min(rest().size(), lengthField.size()) : found;
    }
    if (!length_ && !isLost_) {
        const std::size_t end = rest().substr(0, largestHeader).find(headerEnd);
        if (end == std::string_view::npos && rest().size() < largestHeader)
            return std::nullopt;
        length_ = end != std::string_view::npos ? lengthIn(rest().substr(0, end)) : std::nullopt;
        if (!length_) {
            ++taken_;
            isLost_ = true;
            throw ProtocolError(ProtocolError::ParseError,
                                "a message must start with a header of at most 8 KB that has a Content-Length");
        }
        taken_ += end + headerEnd.size();
        if (*length_ > largestMessage) {
            toDrop_ = *length_;
            length_.reset();
            throw ProtocolError(ProtocolError::InvalidRequest, "the message is larger than the limit of 64 MB");
        }
    }
    if (!length_ || rest().size() < *length_)
        return std::nullopt;
    std::string message(rest().substr(0, *length_));
    taken_ += message.size();
    length_.reset();
    return message;
}

} // namespace heitml::develop::lsp
