// The way back from a source's decoded text to the bytes of its file.
#pragma once

#include "tooling/page_sources.hpp"

#include <cstddef>
#include <string>
#include <string_view>

namespace heitml::develop::editor {

class FileEncoding {
public:
    /// A file that is all ASCII so far takes the encoding that its page declares.
    FileEncoding(std::string_view bytes, const tooling::SourceText& source, std::string_view declared);

    [[nodiscard]] std::string_view name() const { return name_; }
    /// Where the character at that offset of the text starts in the file.
    [[nodiscard]] std::size_t byteAt(std::size_t offset) const;
    /// Refuses a character that the encoding lacks.
    [[nodiscard]] std::string encode(std::string_view text) const;

private:
    [[nodiscard]] std::size_t byteInUtf8(std::size_t offset) const;
    [[nodiscard]] std::size_t byteThroughIconv(std::size_t offset) const;
    [[nodiscard]] const char* iconvName() const;

    std::string_view bytes_;
    std::string_view text_;
    std::string_view name_;
};

} // namespace heitml::develop::editor
