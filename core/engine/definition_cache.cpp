#include "engine/definition_cache.hpp"

#include "support/concat.hpp"
#include "support/system/cache_folder.hpp"
#include "support/system/data_directory.hpp"
#include "support/system/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>
#include <functional>
#include <utility>

namespace heitml {
namespace {

using Entry = SoundDefinitions::Entry;

/// A file is its entries, then the seal.
constexpr std::size_t sealSize = sizeof(std::uint64_t);
constexpr std::size_t largestFile = std::size_t{16} << 20U;

std::string_view bytesOf(const std::vector<Entry>& entries) {
    return {reinterpret_cast<const char*>(entries.data()), entries.size() * sizeof(Entry)};
}

} // namespace

/// Two pages may share a name, which costs only time, and bounds the number of files.
std::string DefinitionCache::fileName() const {
    constexpr std::size_t mostFiles = 65536;
    return concat(std::hash<std::string>()(page_) % mostFiles);
}

std::uint64_t DefinitionCache::sealOf(std::string_view entries) const {
    const FileStamp executable = FileStamp::of("/proc/self/exe");
    const std::hash<std::string_view> hash;
    return executable.exists() ? hash(concat(hash(entries), " ", executable.inode, " ", executable.changedNanoseconds,
                                             " ", config_.edition))
                               : 0;
}

std::vector<Entry> DefinitionCache::load() const {
    const Descriptor place = openPrivateFolder(cacheFolder(config_));
    const Descriptor file(
        place ? openat(place.get(), fileName().c_str(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC) : -1);
    struct stat status {};
    if (!file || fstat(file.get(), &status) != 0 || !S_ISREG(status.st_mode) || status.st_uid != geteuid())
        return {};
    const auto size = static_cast<std::size_t>(status.st_size);
    if (size > largestFile || size % sizeof(Entry) != sealSize)
        return {};
    // The seal lands in the first field of one entry more.
    std::vector<Entry> entries(size / sizeof(Entry) + 1);
    if (read(file.get(), entries.data(), size) != status.st_size)
        return {};
    const std::uint64_t seal = entries.back().sourcesHash;
    entries.pop_back();
    if (seal == 0 || seal != sealOf(bytesOf(entries)))
        return {};
    return entries;
}

void DefinitionCache::store(const std::vector<Entry>& entries) const {
    const std::uint64_t seal = sealOf(bytesOf(entries));
    const std::string path = cacheFolder(config_);
    if (seal == 0 || bytesOf(entries).size() >= largestFile || hasStaleDataDirectory(config_) ||
        !makeDirectories(std::string(directoryOf(path))))
        return;
    mkdir(path.c_str(), S_IRWXU);
    const Descriptor place = openPrivateFolder(path);
    // Requests may write at once, or be killed halfway. The seal tells, and the next one writes again.
    const Descriptor file(place ? openat(place.get(), fileName().c_str(),
                                         O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC,
                                         S_IRUSR | S_IWUSR)
                                : -1);
    if (file)
        writeAll(file.get(),
                 concat(bytesOf(entries), std::string_view(reinterpret_cast<const char*>(&seal), sealSize)));
}

} // namespace heitml
