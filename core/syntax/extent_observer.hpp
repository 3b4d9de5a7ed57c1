// For a tool that rewrites source: the tree says only where things start.
#pragma once

#include "syntax/source.hpp"
#include "syntax/tree.hpp"

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

namespace heitml {

/// A text goes on after a comment: at that offset of the file, with that many bytes before it.
struct Resumption {
    std::size_t offset = 0;
    std::size_t textSize = 0;
};

/// Offsets are in the file's text.
class ExtentObserver {
public:
    struct Statement {
        enum class Ending : std::uint8_t {
            /// `end` is after its closing bracket.
            Bracket,
            /// `end` is at the next token.
            InBrackets,
            /// Its end tag is left out, and `end` is where the text ended.
            Implied,
        };

        /// Of its name or first token.
        std::size_t start = 0;
        std::size_t end = 0;
        /// Empty for a print or an expression.
        std::string_view name;
        bool isFirstInBrackets = false;
        Ending ending = Ending::Bracket;
    };

    virtual ~ExtentObserver() = default;
    /// Also for an empty one. `size` bytes are left of it without its comments.
    virtual void noteText(const SourceFile& file, std::size_t start, std::size_t end, std::size_t size,
                          std::span<const Resumption> resumptions) = 0;
    /// The arguments of a defined tag have been read, up to the `;` or bracket at `end`.
    virtual void noteCall(const SourceFile& file, const Definition& definition, const Node& call, std::size_t end) = 0;
    /// Comes after all that it holds.
    virtual void noteStatement(const SourceFile& file, const Statement& statement) = 0;
};

} // namespace heitml
