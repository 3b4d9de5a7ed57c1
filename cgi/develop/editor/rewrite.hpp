// A change to a source file, told in its decoded text and carried out on its bytes. What it keeps or moves is copied
// and never encoded again, so even a stray byte or an odd line end stays as it is.
#pragma once

#include "tooling/page_sources.hpp"

#include <cstddef>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace heitml::develop::editor {

struct Range {
    std::size_t start = 0;
    std::size_t end = 0;
};

class Rewrite {
public:
    /// New text, in which LF stands for the file's line end, or a range of the old.
    using Part = std::variant<std::string, Range>;

    explicit Rewrite(const tooling::SourceText& file) : source(file) {}

    /// Ranges must not overlap. Insertions at one offset keep their order.
    void replace(Range range, std::vector<Part> parts);
    /// Touches only what differs between the range and the text.
    void retype(Range range, std::string_view text);
    /// Says which byte of a part, in the latest replace(), the changed item starts at.
    void focusOn(std::size_t part) { focus_ = {splices_.size() - 1, part}; }
    /// The same for an item that stays where it is.
    void focusAt(std::size_t offset);

    struct Outcome {
        std::string bytes;
        std::string text;
        std::size_t focus = 0;
    };
    /// `bytes` decode to the source's text. Refuses text that the file's encoding cannot hold.
    [[nodiscard]] Outcome applyTo(std::string_view bytes, std::string_view declaredEncoding) const;

    const tooling::SourceText& source;

private:
    struct Splice {
        Range range;
        std::vector<Part> parts;
    };
    struct Focus {
        std::size_t splice = SIZE_MAX;
        std::size_t part = 0;
    };

    std::vector<Splice> splices_;
    Focus focus_;
};

/// With LF for each line end, as a browser's text area has them.
std::string withPlainLineEnds(std::string_view text);

} // namespace heitml::develop::editor
