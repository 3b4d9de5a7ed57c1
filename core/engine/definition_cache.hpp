// Keeps a page's SoundDefinitions on disk, from one CGI process to the next. It holds offsets and no code, lies in a
// folder that only this user can enter, and is never needed: whatever goes wrong, the page is just parsed whole.
#pragma once

#include "heitml/config.hpp"
#include "syntax/sound_definitions.hpp"

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace heitml {

class DefinitionCache {
public:
    DefinitionCache(const Config& config, const std::string& page) : config_(config), page_(page) {}

    /// Empty unless this very executable stored them, for this edition, and they are undamaged.
    [[nodiscard]] std::vector<SoundDefinitions::Entry> load() const;
    void store(const std::vector<SoundDefinitions::Entry>& entries) const;

private:
    [[nodiscard]] std::string fileName() const;
    /// Zero when the executable cannot be told from another.
    [[nodiscard]] std::uint64_t sealOf(std::string_view entries) const;

    const Config& config_;
    const std::string& page_;
};

} // namespace heitml
