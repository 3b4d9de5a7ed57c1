// The Range header, by RFC 9110. Browsers need it to seek in sound and video, and to resume a download.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace heitml {

struct ByteRange {
    std::uint64_t start;
    /// 0 when the range lies outside the file.
    std::uint64_t size;
};

/// Nothing for a header that is malformed or asks for several ranges, which a server may answer with the whole file.
std::optional<ByteRange> findByteRange(std::string_view header, std::uint64_t fileSize);
/// The Content-Range header that answers it.
std::string contentRangeOf(const ByteRange& range, std::uint64_t fileSize);

} // namespace heitml
