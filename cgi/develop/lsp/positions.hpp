// Places as the protocol names them: files by URI, lines from 0 that end in LF, CRLF or CR, and columns in UTF-16
// units.
#pragma once

#include "cgi/develop/common/json.hpp"
#include "heitml/error.hpp"

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace heitml::develop::lsp {

std::string uriOfPath(std::string_view path);
/// A normal path, or nothing for a URI that names no local file.
std::optional<std::string> pathOfUri(std::string_view uri);

/// A position past the end of its line or of the text means that end.
std::size_t offsetOf(std::string_view text, const Given& position);
/// The word or the character at the location.
Json rangeOf(const Location& location);

class LineIndex {
public:
    /// The text must outlive it.
    explicit LineIndex(std::string_view text);

    [[nodiscard]] Json range(std::size_t start, std::size_t end) const;

private:
    [[nodiscard]] Json position(std::size_t offset) const;
    [[nodiscard]] std::size_t unitsBefore(std::size_t offset) const;

    std::string_view text_;
    std::vector<std::size_t> lineStarts_{0};
    /// The units before each block of bytes, so that a place in a long line is found quickly.
    std::vector<std::size_t> blockUnits_{0};
};

} // namespace heitml::develop::lsp
