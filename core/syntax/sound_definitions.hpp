// Which functions of a page's includes an earlier compilation read without an error, and where each ends. The parser
// skips those until they are needed. How a definition is read depends on all the source before it, so an entry counts
// only while every file up to there is the same.
#pragma once

#include "syntax/source.hpp"

#include <cstddef>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

namespace heitml {

class SoundDefinitions {
public:
    /// Stored as it is, so it has no padding, and any bytes are a valid one.
    struct Entry {
        enum Flag : std::uint64_t { IsHtml = 1, IsAutoClose = 2, EndsInBrackets = 4 };

        std::uint64_t sourcesHash = 0;
        Position position = 0;
        /// Where the parser goes on, as an offset in the file.
        std::uint32_t end = 0;
        std::uint64_t flags = 0;
    };

    /// `load` gives the earlier entries. It is called only for includes so large that this pays.
    explicit SoundDefinitions(std::function<std::vector<Entry>()> load) : load_(std::move(load)) {}

    /// Forgets the files of an attempt to compile that was given up.
    void restart();
    /// The file must outlive the compilation.
    void noteSource(const SourceFile& file);
    /// Null unless the definition at that position is known. Positions come in the order of parsing.
    const Entry* find(Position position);
    void add(Position position, std::size_t end, std::uint64_t flags);

    /// Whether entries() is worth storing.
    [[nodiscard]] bool hasLearned() const { return hasLearned_; }
    [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }

private:
    std::function<std::vector<Entry>()> load_;
    std::vector<const SourceFile*> unhashed_;
    std::size_t includedBytes_ = 0;
    std::uint64_t sourcesHash_ = 0;
    std::vector<Entry> entries_;
    /// How many of the entries belong to this compilation so far.
    std::size_t used_ = 0;
    bool isLoaded_ = false;
    bool hasLearned_ = false;
};

} // namespace heitml
