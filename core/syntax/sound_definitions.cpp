#include "syntax/sound_definitions.hpp"

#include <string_view>

namespace heitml {
namespace {

/// Below this, parsing costs about as much as opening another file.
constexpr std::size_t leastIncludedBytes = 8192;

} // namespace

void SoundDefinitions::restart() {
    *this = SoundDefinitions(std::move(load_));
}

void SoundDefinitions::noteSource(const SourceFile& file) {
    unhashed_.push_back(&file);
    includedBytes_ += file.includedAt && !file.isLibrary ? file.text.size() : 0;
}

const SoundDefinitions::Entry* SoundDefinitions::find(Position position) {
    if (includedBytes_ < leastIncludedBytes)
        return nullptr;
    if (!std::exchange(isLoaded_, true))
        entries_ = load_();
    constexpr std::uint64_t multiplier = 0x9E3779B97F4A7C15U;
    for (const SourceFile* file : std::exchange(unhashed_, {})) {
        const std::uint64_t hash = std::hash<std::string_view>()(file->isLibrary ? file->name : file->text);
        sourcesHash_ = ((sourcesHash_ + hash) * multiplier + file->includedAt.value_or(0)) * multiplier;
    }
    const bool isKnown =
        used_ < entries_.size() && entries_[used_].position == position && entries_[used_].sourcesHash == sourcesHash_;
    return isKnown ? &entries_[used_++] : nullptr;
}

void SoundDefinitions::add(Position position, std::size_t end, std::uint64_t flags) {
    if (!isLoaded_)
        return;
    entries_.resize(used_++);
    entries_.push_back({sourcesHash_, position, static_cast<std::uint32_t>(end), flags});
    hasLearned_ = true;
}

} // namespace heitml
