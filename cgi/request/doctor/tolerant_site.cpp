#include "cgi/request/doctor/tolerant_site.hpp"

#include "support/ascii.hpp"
#include "support/encoding.hpp"
#include "support/failure.hpp"
#include "support/system/settled_file.hpp"

#include <algorithm>
#include <utility>

namespace heitml::cgi {
namespace {

/// The text with the faults' lines emptied. A broken heading takes its section along, which is meant for other pages.
std::string withoutFaults(std::string_view text, const std::string& path, bool isGlobal, TolerantSite& loaded) {
    std::string result;
    bool isInBrokenSection = false;
    for (int number = 1; !text.empty(); ++number) {
        const std::string_view line = trimSpace(takeLine(text));
        const bool isBroken = std::ranges::any_of(loaded.faults, [&](const Error& fault) {
            return fault.location.file == path && fault.location.line == number;
        });
        if (isGlobal && line.starts_with('['))
            isInBrokenSection = isBroken;
        if (!isBroken && !isInBrokenSection)
            result += line;
        else if (startsWithIgnoringCase(line, "debugip") || startsWithIgnoringCase(line, "trustedproxies"))
            loaded.mayHaveLostAccessRule = true;
        result += '\n';
    }
    return result;
}

std::optional<FileContents> readSoundLines(const std::string& path, bool isGlobal, TolerantSite& loaded) {
    const auto isOfWholeFile = [&](const Error& fault) {
        return fault.location.file == path && fault.location.line == 0;
    };
    if (std::ranges::any_of(loaded.faults, isOfWholeFile))
        return FileContents();
    try {
        std::optional<FileContents> contents = readSettledFile(path, SettingsFiles::largestFile);
        if (!contents || contents->bytes.size() > SettingsFiles::largestFile)
            return contents;
        (isGlobal ? loaded.globalFile : loaded.localFiles.emplace_back()) = path;
        contents->bytes = withoutFaults(decodeFile(std::move(contents->bytes)), path, isGlobal, loaded);
        return contents;
    } catch (Failure& failure) {
        failure.error.location = {path, 0, 0, {}};
        throw;
    }
}

} // namespace

TolerantSite::TolerantSite(const Request& asked, std::string_view named, const std::string& program) {
    constexpr std::size_t mostFaults = 50;
    SettingsFiles reader;
    reader.readWith([this](const std::string& path, bool isGlobal) { return readSoundLines(path, isGlobal, *this); });
    while (!isLoaded && faults.size() < mostFaults) {
        request = asked;
        localFiles.clear();
        warnings.clear();
        try {
            site = loadSite(request, named, program, warnings, reader);
            isLoaded = true;
        } catch (Failure& failure) {
            Error& fault = failure.error;
            fault.message.erase(std::min(fault.message.find(", not "), fault.message.size()));
            fault.location.sourceLine.clear();
            // A variable of the environment cannot be left out, and so fails again.
            if (!faults.empty() && faults.back().describe() == fault.describe())
                break;
            faults.push_back(std::move(fault));
        }
    }
    if (!isLoaded)
        site.folder = request.documentRoot;
    // Those above a marked root were read, but do not count.
    std::erase_if(localFiles, [&](const std::string& path) { return !isInside(path, site.folder); });
}

} // namespace heitml::cgi
