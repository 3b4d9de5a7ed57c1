// Messages in a stream of bytes: a header with Content-Length, an empty line, and the content.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace heitml::develop::lsp {

/// Four times the largest source file, which JSON's escapes make longer.
inline constexpr std::size_t largestMessage = std::size_t{64} << 20U;

std::string framed(std::string_view content);

class MessageReader {
public:
    void add(std::string_view bytes);
    /// Nothing until a whole message is there. Throws a ProtocolError for one that it drops, and can go on after that.
    std::optional<std::string> take();

private:
    std::string buffer_;
    std::size_t taken_ = 0;
    /// Of the content whose header has been read.
    std::optional<std::size_t> length_;
    /// What is left of a message that is too large.
    std::size_t toDrop_ = 0;
    /// After a bad header, everything up to the next Content-Length is dropped.
    bool isLost_ = false;
};

} // namespace heitml::develop::lsp
