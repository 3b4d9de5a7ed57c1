#include "support/web/byte_range.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"

#include <algorithm>
#include <charconv>
#include <limits>

namespace heitml {
namespace {

/// No digits, and too many, both mean the largest.
std::uint64_t positionIn(std::string_view digits) {
    std::uint64_t position = std::numeric_limits<std::uint64_t>::max();
    std::from_chars(digits.begin(), digits.end(), position);
    return position;
}

} // namespace

std::optional<ByteRange> findByteRange(std::string_view header, std::uint64_t fileSize) {
    constexpr std::string_view unit = "bytes=";
    const std::size_t dash = header.find('-');
    if (!startsWithIgnoringCase(header, unit) || dash == std::string_view::npos)
        return std::nullopt;
    const std::string_view first = trimSpace(header.substr(unit.size(), dash - unit.size()));
    const std::string_view last = trimSpace(header.substr(dash + 1));
    if (!std::ranges::all_of(first, isDigit) || !std::ranges::all_of(last, isDigit) || (first.empty() && last.empty()))
        return std::nullopt;
    if (first.empty()) {
        const std::uint64_t size = std::min(positionIn(last), fileSize);
        return ByteRange{fileSize - size, size};
    }
    const std::uint64_t start = positionIn(first);
    if (positionIn(last) < start)
        return std::nullopt;
    return ByteRange{start, start < fileSize ? std::min(positionIn(last), fileSize - 1) - start + 1 : 0};
}

std::string contentRangeOf(const ByteRange& range, std::uint64_t fileSize) {
    return range.size == 0 ? concat("bytes */", fileSize)
                           : concat("bytes ", range.start, "-", range.start + range.size - 1, "/", fileSize);
}

} // namespace heitml
