#include "cgi/request/request_body.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/web/http.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <limits>

namespace heitml::cgi {
namespace {

constexpr std::size_t unlimited = std::numeric_limits<std::size_t>::max();
constexpr std::size_t largestPiece = 65536;
/// What Caddy 2.6 says for a body that comes in chunks.
constexpr std::string_view unknownLength = "-1";

} // namespace

std::optional<std::size_t> RequestBody::declaredLength() const {
    const std::string_view text = trimSpace(variables_["CONTENT_LENGTH"]);
    if (text == unknownLength)
        return std::nullopt;
    if (text.empty())
        return variables_["HTTP_TRANSFER_ENCODING"].empty() ? std::optional<std::size_t>(0) : std::nullopt;
    std::size_t length = unlimited;
    return std::from_chars(text.begin(), text.end(), length).ptr == text.end() ? length : 0;
}

std::optional<std::string_view> RequestBody::readMore(std::span<char> buffer, std::size_t length,
                                                      const Config& config) {
    using namespace std::chrono;
    if (hasEnded_ || done_ == length)
        return std::string_view();
    const duration<double> left = duration<double>(std::min(config.maxTime, 1e6)) - (steady_clock::now() - start_);
    const std::optional<std::size_t> count =
        left.count() > 0 ? source_.read(buffer.first(std::min(buffer.size(), length - done_)), ceil<milliseconds>(left))
                         : std::nullopt;
    hasEnded_ = count.value_or(0) == 0;
    done_ += count.value_or(0);
    return count ? std::optional(std::string_view(buffer.data(), *count)) : std::nullopt;
}

std::optional<std::string> RequestBody::read(const Config& config) {
    if (const std::string_view text = trimSpace(variables_["CONTENT_LENGTH"]);
        text != unknownLength && !std::ranges::all_of(text, isDigit))
        refuse(400, "the request's Content-Length is not a number");
    const std::optional<std::size_t> length = declaredLength();
    if (length == 0)
        return variables_["CONTENT_LENGTH"].empty() ? std::nullopt : std::optional<std::string>("");
    const auto checkSize = [&](std::size_t size) {
        if (size > config.maxBody)
            refuse(413, concat("the request's body is larger than maxbody (", config.maxBody, " bytes)"));
    };
    checkSize(length.value_or(0));
    std::string body;
    // Address space only: memory is taken as the bytes arrive.
    body.reserve(std::min(length.value_or(0), Config().maxBody));
    std::string buffer(std::min(length.value_or(unlimited), largestPiece), '\0');
    while (const std::optional<std::string_view> piece = readMore(buffer, length.value_or(unlimited), config)) {
        if (piece->empty() && (length ? done_ < *length : source_.wasAborted()))
            refuse(400, "the request's body was cut off");
        if (piece->empty())
            return body;
        checkSize(done_);
        body += *piece;
    }
    refuse(408, "the request's body did not arrive within maxtime");
}

void RequestBody::drain(const Config& config) {
    const std::size_t length = declaredLength().value_or(unlimited);
    std::string buffer(hasEnded_ ? 0 : std::min(length - done_, largestPiece), '\0');
    while (!readMore(buffer, length, config).value_or("").empty()) {
    }
}

} // namespace heitml::cgi
