#include "cgi/config/settings_files.hpp"

#include "cgi/config/config_file.hpp"
#include "support/failure.hpp"
#include "support/system/settled_file.hpp"

#include <algorithm>
#include <utility>

namespace heitml::cgi {

std::optional<std::vector<Setting>> SettingsFiles::read(const std::string& path, bool isGlobal,
                                                        std::vector<std::string>& warnings) {
    constexpr std::size_t mostKept = 32;
    const auto known =
        std::ranges::find_if(kept_, [&](const Parsed& file) { return file.isGlobal == isGlobal && file.path == path; });
    if (known != kept_.end()) {
        if (known->stamp == FileStamp::of(path))
            return known->settings;
        kept_.erase(known);
    }
    std::optional<FileContents> contents = source_ ? source_(path, isGlobal) : readSettledFile(path, largestFile);
    if (!contents)
        return std::nullopt;
    if (contents->bytes.size() > largestFile)
        failAt({path, 0, 0, {}}, "the file is larger than the limit of 1 MB of configuration");
    const std::size_t earlierWarnings = warnings.size();
    std::vector<Setting> settings = parseConfigFile(path, std::move(contents->bytes), isGlobal, warnings);
    // A file with a warning is read each time, and so goes on giving it.
    if (keepsFiles_ && warnings.size() == earlierWarnings && !contents->stamp.isTooFreshToTrust()) {
        if (kept_.size() == mostKept)
            kept_.erase(kept_.begin());
        kept_.push_back({path, isGlobal, contents->stamp, settings});
    }
    return settings;
}

} // namespace heitml::cgi
