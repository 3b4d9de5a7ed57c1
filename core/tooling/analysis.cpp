#include "tooling/analysis.hpp"

#include "engine/catalog.hpp"
#include "engine/page_compiler.hpp"
#include "support/ascii.hpp"
#include "support/system/files.hpp"
#include "syntax/recovery.hpp"
#include "tooling/survey.hpp"
#include "tooling/symbols.hpp"

#include <algorithm>
#include <unordered_map>
#include <utility>

namespace heitml::tooling {
namespace {

/// Where each definition's last statement ends, which is its end tag if it has one.
std::unordered_map<const Definition*, std::size_t> findEnds(const Survey& survey) {
    std::unordered_map<const Definition*, std::size_t> ends;
    for (std::size_t index = 0; index < survey.stretches.size(); ++index) {
        const bool isLast = index + 1 == survey.stretches.size();
        ends[survey.stretches[index].within] =
            isLast ? survey.file->text.size() : survey.offsetOf(survey.stretches[index + 1].start);
    }
    return ends;
}

/// Entries come in the order of the text.
void nest(std::vector<OutlineEntry>& outline, OutlineEntry entry) {
    std::vector<OutlineEntry>* level = &outline;
    while (!level->empty() && entry.nameStart < level->back().end) {
        level->back().end = std::max(level->back().end, entry.end);
        level = &level->back().children;
    }
    level->push_back(std::move(entry));
}

} // namespace

Analysis::Analysis(const Subject& subject) : survey_(std::make_unique<Survey>(subject)) {}

Analysis::~Analysis() = default;

bool Analysis::reachesFile() const {
    return survey_->file != nullptr;
}

std::optional<Error> Analysis::firstError() const {
    return survey_->firstError;
}

std::vector<OutlineEntry> Analysis::outline() const {
    std::vector<OutlineEntry> outline;
    if (!reachesFile())
        return outline;
    const std::string_view text = survey_->file->text;
    auto ends = findEnds(*survey_);
    for (const Definition* definition : survey_->tree.definitions) {
        if (definition == &survey_->tree.main || !survey_->isInFile(definition->position))
            continue;
        const std::size_t name = survey_->offsetOf(definition->position);
        const std::size_t keyword = keywordOffsetOf(*definition);
        if (!text.substr(keyword).starts_with("def")) // The content of <stdinit> is a definition too.
            continue;
        const std::size_t start = keyword - (text.substr(0, keyword).ends_with('<') ? 1 : 0);
        const std::size_t end =
            std::max(ends[definition], findStatementEnd(text, keyword, Soundness::Broken, survey_->rules()).next);
        nest(outline, {symbolOf(*definition), name, start, start + trimSpace(text.substr(start, end - start)).size()});
    }
    return outline;
}

std::vector<Error> check(const Subject& subject, std::vector<std::string>& used) {
    Loader loader(subject.config, subject.request.documentRoot);
    readUnsavedText(loader, subject);
    std::vector<Error> findings = checkPage(subject.request, subject.config, Catalog(), loader);
    for (const Dependency& file : loader.dependencies)
        used.push_back(normalPath(file.path));
    return findings;
}

} // namespace heitml::tooling
