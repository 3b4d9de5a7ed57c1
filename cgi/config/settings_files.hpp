// Reads configuration files, and keeps what it has parsed for a worker's later requests.
#pragma once

#include "cgi/config/settings.hpp"
#include "support/system/files.hpp"

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace heitml::cgi {

class SettingsFiles {
public:
    static constexpr std::size_t largestFile = std::size_t{1} << 20U;

    /// As parseConfigFile(), and nothing when there is no such file. An edit counts as soon as it is complete.
    std::optional<std::vector<Setting>> read(const std::string& path, bool isGlobal,
                                             std::vector<std::string>& warnings);
    /// A CGI has no second request, and should not pay for one.
    void startKeeping() { keepsFiles_ = true; }

    using Source = std::function<std::optional<FileContents>(const std::string& path, bool isGlobal)>;
    /// Takes each file's text from there, and not from the disk.
    void readWith(Source source) { source_ = std::move(source); }

private:
    struct Parsed {
        std::string path;
        bool isGlobal;
        FileStamp stamp;
        std::vector<Setting> settings;
    };

    std::vector<Parsed> kept_;
    bool keepsFiles_ = false;
    Source source_;
};

} // namespace heitml::cgi
