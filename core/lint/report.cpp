#include "lint/report.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "syntax/lexer.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace heitml {
namespace {

constexpr std::string_view silencingWord = "nocheck";

/// The line that was looked at last, and the end of the one after it.
struct Lines {
    std::size_t start = 0;
    std::size_t end = 0;
    std::size_t nextEnd = 0;
};

/// The offset after the line's end.
std::size_t nextLine(std::string_view text, std::size_t offset) {
    std::string_view rest = text.substr(offset);
    takeLine(rest);
    return text.size() - rest.size();
}

} // namespace

void Report::readSilences(const SourceFile& file) {
    static constexpr auto openers = std::to_array<std::string_view>({"<!---", "<!--", "/*", "//"});
    const std::string_view text = file.text;
    Lines lines;
    for (std::size_t word = text.find(silencingWord); word != std::string_view::npos;
         word = text.find(silencingWord, word + 1)) {
        if (word >= lines.end) {
            lines.start = text.find_last_of("\r\n", word) + 1;
            lines.end = nextLine(text, word);
            lines.nextEnd = nextLine(text, lines.end);
        }
        const std::string_view before = trimSpace(text.substr(lines.start, word - lines.start));
        const auto* const opener =
            std::ranges::find_if(openers, [&](std::string_view each) { return before.ends_with(each); });
        if (opener != openers.end())
            readSilence(file, word, lines.start, before == *opener ? lines.nextEnd : lines.end);
    }
}

/// Unless it is for the whole file, it covers the text from `from` to `to`.
void Report::readSilence(const SourceFile& file, std::size_t word, std::size_t from, std::size_t to) {
    const std::string_view text = file.text;
    const auto positionOf = [&](std::size_t offset) { return file.base + static_cast<Position>(offset); };
    std::size_t offset = joinedNameEnd(text, word, "-");
    const std::string_view ending = text.substr(word, offset - word).substr(silencingWord.size());
    if (!ending.empty() && ending != "-file")
        return;
    do {
        const std::size_t start = std::min(text.find_first_not_of(" \t,", offset), text.size());
        offset = joinedNameEnd(text, start, "-");
        const std::string_view id = text.substr(start, offset - start);
        if (const auto* const known = std::ranges::find(checkIds, id); known != checkIds.end()) {
            tree.arena.account(sizeof(Silence));
            silences_.push_back({static_cast<Check>(known - checkIds.begin()), positionOf(ending.empty() ? from : 0),
                                 positionOf(ending.empty() ? to : text.size())});
            continue;
        }
        NearestName nearest(id);
        for (const std::string_view other : checkIds)
            nearest.consider(other);
        const std::string suggestion = nearest.suggestion();
        warn(Check::UnknownCheck, positionOf(id.empty() ? word : start),
             id.empty() ? "this comment names no check" : concat("there is no check ", quote(id)),
             suggestion.empty() ? "a warning ends with the name of its check, in square brackets" : suggestion);
    } while (text.substr(offset).starts_with(','));
}

bool Report::isSilent(Check check, Position position) const {
    tree.arena.spend(silences_.size());
    return tree.sources.fileAt(position).isLibrary || std::ranges::any_of(silences_, [&](const Silence& silence) {
               return silence.check == check && position >= silence.start && position < silence.end;
           });
}

Error* Report::warn(Check check, Position position, std::string_view message, std::string suggestion) {
    constexpr std::size_t mostWarnings = 100;
    if (listsChanges() || tree.warnings.size() >= mostWarnings || isSilent(check, position))
        return nullptr;
    return &tree.warnings.emplace_back(
        tree.makeWarning(position, concat(message, " [", idOf(check), "]"), std::move(suggestion)));
}

void Report::change(bool Rules::*rule, Position position, std::string_view whatTheRuleDoes, std::string suggestion) {
    constexpr std::size_t mostChanges = 10000;
    if (!lists(rule) || tree.changes.size() > mostChanges || isSilent(Check::Edition, position))
        return;
    const int edition = std::ranges::find(ruleTable(), rule, &RuleEntry::flag)->edition;
    tree.changes.push_back(
        tree.changes.size() == mostChanges
            ? tree.makeWarning(position, concat("the list stops at the limit of ", mostChanges, " places"), {})
            : tree.makeWarning(position, concat("in edition ", edition, ", ", whatTheRuleDoes), std::move(suggestion)));
    tree.arena.account(tree.changes.back().location.sourceLine.size());
}

} // namespace heitml
