#include "services/formats/markdown_cost.hpp"

#include "support/ascii.hpp"

#include <algorithm>
#include <cstddef>
#include <vector>

namespace heitml {
namespace {

bool isAmong(char character, std::string_view characters) {
    return characters.find(character) != std::string_view::npos;
}

/// At least as many as the lists and quotations that the line can stand in.
std::size_t depthOf(std::string_view line) {
    return std::min(line.find_first_not_of(" \t>-+*.)0123456789"), line.size());
}

/// Whether the line is sure not to continue a paragraph.
bool startsBlock(std::string_view line) {
    const bool startsItem = line.size() > 2 && isAmong(line[0], "-+*") && line[1] == ' ' && !isSpace(line[2]);
    return startsItem || line.find_first_not_of(" \t") == std::string_view::npos;
}

/// The steps, of about a nanosecond each, that md4c may take beyond its pass over the text.
class Cost {
public:
    explicit Cost(std::string_view text) : hasLabels_(text.find("]:") != std::string_view::npos) {
        std::size_t deepest = 0;
        for (std::string_view rest = text; !rest.empty();) {
            const std::string_view line = takeLine(rest);
            // Each line is matched against every open list.
            deepest = std::max(deepest, depthOf(line));
            steps += static_cast<double>(deepest) / 4;
            if (startsBlock(line)) {
                lines_ = 0;
                marks_ = 0;
                openers_.clear();
            }
            addLine(line);
        }
    }

    double steps = 0;

private:
    void addLine(std::string_view line) {
        // The line of a bracket or a quotation is searched for among those of its paragraph.
        ++lines_;
        steps += static_cast<double>(marks_) / 2;
        std::size_t linksInWord = 0;
        for (std::size_t index = 0; index < line.size(); ++index, ++offset_) {
            const char character = line[index];
            if (isAmong(character, "[]<`")) {
                ++marks_;
                steps += static_cast<double>(lines_) / 2;
            }
            // Each start of a bare link is followed to the end of its word.
            const std::string_view ahead = line.substr(index);
            linksInWord += ahead.starts_with("://") || ahead.starts_with("www.") || character == '@' ? 1U : 0U;
            linksInWord = character == ' ' || character == '\t' ? 0 : linksInWord;
            steps += static_cast<double>(linksInWord);
            if (hasLabels_)
                addToLabels(character);
        }
    }

    /// What stands between two brackets is looked up as a label. Where an escape, a code span or a link may hide one of
    /// the two, the closing one may belong to the first opening one of the paragraph.
    void addToLabels(char character) {
        constexpr double stepsOfAByte = 5;
        if (character == '[') {
            openers_.push_back(offset_);
        } else if (isAmong(character, "\\`<>()")) {
            lastDoubt_ = offset_ + 1;
        } else if (character == ']' && !openers_.empty()) {
            const bool isSure = lastDoubt_ < openers_.back();
            steps += stepsOfAByte * static_cast<double>(offset_ - (isSure ? openers_.back() : openers_.front()));
            if (isSure)
                openers_.pop_back();
        }
    }

    const bool hasLabels_;
    std::size_t offset_ = 1;
    std::size_t lastDoubt_ = 0;
    // Of the present paragraph.
    std::size_t lines_ = 0;
    std::size_t marks_ = 0;
    std::vector<std::size_t> openers_;
};

} // namespace

bool isQuickMarkdown(std::string_view text) {
    constexpr double stepsForAnyText = 1e7;
    constexpr double stepsForEachByte = 1000;
    return Cost(text).steps <= stepsForAnyText + stepsForEachByte * static_cast<double>(text.size());
}

} // namespace heitml
