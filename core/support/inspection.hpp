// What `heitml serve --edit` learns from running a page: which source wrote which bytes, and which files it named.
#pragma once

#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <vector>

namespace heitml {

struct Inspection {
    /// A place in a page's own source, and the step that led there. Step 0 stands for none.
    struct Step {
        std::uint32_t outer = 0;
        std::uint32_t file = 0;
        /// In the file's decoded text.
        std::uint32_t offset = 0;

        auto operator<=>(const Step&) const = default; // NOLINT(modernize-use-nullptr): it misreads the comparison
    };
    /// The output from the end of the piece before up to `end`.
    struct Piece {
        static constexpr std::size_t notText = SIZE_MAX;

        std::size_t end = 0;
        std::uint32_t step = 0;
        /// An index of `markerSets`.
        std::uint32_t markers = 0;
        /// If it is the text that stands at the step: how many bytes of that text come before it.
        std::size_t textOffset = notText;
    };
    /// An include whose name was computed.
    struct Unit {
        std::string name;
        std::string includingFile;
        /// The first file of the page or unit that it is part of.
        std::string parentFile;

        bool operator==(const Unit&) const = default;
    };
    /// A page that ran. The error page is a second one.
    struct Run {
        std::string page;
        std::vector<Unit> units{};
    };

    static constexpr std::size_t mostPieces = 500'000;

    /// The one input: what `iscompediting()` says.
    bool showsHandles = true;

    std::vector<Run> runs;
    /// Paths that the page gave to functions such as `readfile`.
    std::set<std::string> namedFiles;

    // The rest is empty unless the last run ended well.
    std::vector<std::string> files;
    std::vector<Step> steps;
    /// Each lists the calls of components inside whose `_marker` a piece was written.
    std::vector<std::vector<std::uint32_t>> markerSets;
    std::vector<Piece> pieces;
    /// The page wrote more than `mostPieces`, so none are listed.
    bool hasOverflowed = false;
};

} // namespace heitml
