#include "db/migrations/migration_folder.hpp"

#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/unicode.hpp"

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/vfs.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <csignal>
#include <tuple>
#include <utility>

namespace heitml::db {
namespace {

std::string_view leadingDigits(std::string_view text) {
    return text.substr(0, text.find_first_not_of("0123456789"));
}

std::optional<std::int64_t> valueOfDigits(std::string_view digits) {
    std::int64_t value = 0;
    return std::from_chars(digits.begin(), digits.end(), value).ec == std::errc() ? std::optional(value) : std::nullopt;
}

/// The groups of digits that a name starts with. The 2 of `2026-01-05-2fa` belongs to a word.
std::vector<std::string_view> groupsOfDigits(std::string_view name) {
    constexpr std::size_t mostDigits = 18;
    std::vector<std::string_view> groups{leadingDigits(name)};
    std::size_t digits = groups[0].size();
    for (name.remove_prefix(digits); name.find_first_of("-_.T") == 0;) {
        const std::string_view group = leadingDigits(name.substr(1));
        name.remove_prefix(group.size() + 1);
        digits += group.size();
        if (group.empty() || digits > mostDigits || (groups.size() > 2 && !name.empty() && isLetter(name[0])))
            break;
        groups.push_back(group);
    }
    return groups;
}

bool startsWithDate(const std::vector<std::string_view>& groups) {
    return groups.size() >= 3 && groups[0].size() == 4 && groups[0] >= "1900" && groups[1].size() == 2 &&
           groups[1] <= "12" && groups[2].size() == 2 && groups[2] <= "31";
}

void refuseTwins(const std::vector<MigrationFile>& files) {
    std::vector<std::pair<std::int64_t, const MigrationFile*>> numbers;
    numbers.reserve(files.size());
    for (const MigrationFile& file : files)
        numbers.emplace_back(file.number.value, &file);
    std::ranges::sort(numbers);
    const auto twin = std::ranges::adjacent_find(numbers, {}, [](const auto& entry) { return entry.first; });
    if (twin == numbers.end())
        return;
    const MigrationFile& first = *twin[0].second;
    fail(concat("the migrations ", quote(first.name), " and ", quote(twin[1].second->name), " have the same number"),
         first.number.groups.size() > 1 ? "give the one that is not applied yet a time too, as in 2026-01-05-1430-b.sql"
                                        : "give the one that is not applied yet the next free number");
}

} // namespace

std::optional<MigrationNumber> MigrationNumber::of(std::string_view name) {
    std::vector<std::string_view> groups = groupsOfDigits(name);
    if (!startsWithDate(groups))
        groups.resize(1);
    MigrationNumber number;
    std::string digits;
    for (const std::string_view group : groups) {
        digits += group;
        number.groups.push_back(valueOfDigits(group).value_or(0));
    }
    const std::optional<std::int64_t> value = valueOfDigits(digits);
    number.value = value.value_or(0);
    return value ? std::optional(std::move(number)) : std::nullopt;
}

std::string MigrationFile::read(Budget& budget) const {
    constexpr std::size_t largest = std::size_t{64} << 20U;
    std::optional<FileContents> contents = readFile(path, largest);
    if (FileStamp::of(path) != stamp)
        fail(concat("the migration ", printable(path), " changed while it was read"), "try again");
    if (!contents)
        fail(concat("the migration ", printable(path), " is not a regular file"));
    if (contents->bytes.size() > largest)
        fail(concat("the migration ", printable(path), " is larger than 64 MB"),
             "load the rows with the database's own client, and keep the definitions here");
    budget.require(3 * contents->bytes.size());
    budget.spend(contents->bytes.size());
    return std::move(contents->bytes);
}

// The kernel refuses a lease for reading while anybody has the file open for writing. A writer that comes in the moment
// that it is held would send a signal, so that is changed to one which does nothing by default.
bool MigrationFile::isOpenForWriting() const {
    const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
    struct statfs system {};
    constexpr auto localSystems = std::to_array<unsigned>(
        {EXT4_SUPER_MAGIC, XFS_SUPER_MAGIC, BTRFS_SUPER_MAGIC, TMPFS_MAGIC, OVERLAYFS_SUPER_MAGIC, F2FS_SUPER_MAGIC});
    // A network's file system refuses for other reasons too.
    if (!file || fstatfs(file.get(), &system) != 0 ||
        std::ranges::count(localSystems, static_cast<unsigned>(system.f_type)) == 0)
        return false;
    return fcntl(file.get(), F_SETSIG, SIGURG) == 0 && fcntl(file.get(), F_SETLEASE, F_RDLCK) != 0 && errno == EAGAIN;
}

MigrationFolder::MigrationFolder(const std::string& path, Budget& budget) {
    constexpr std::size_t mostFiles = 10000;
    constexpr std::size_t stepsOfAnEntry = 100;
    const auto listing = openFolder(path);
    if (listing == nullptr)
        failSystem(concat("cannot read the folder of the option migrations, ", printable(path)));
    while (const dirent* const entry = readdir(listing.get())) {
        budget.spend(stepsOfAnEntry);
        const std::string_view name = entry->d_name;
        if (name.starts_with('.') || !endsWithIgnoringCase(name, ".sql"))
            continue;
        std::optional<MigrationNumber> number = MigrationNumber::of(name);
        if (!number)
            fail(concat("the name of the migration ", quote(name), " must start with a number of up to 18 digits"),
                 "as in 001-members.sql");
        if (endsWithIgnoringCase(name, ".down.sql"))
            fail(concat("the migration ", quote(name), " is written for another tool, and would undo a change"),
                 "move it out of the folder; to take a change back, write a new file");
        if (files.size() == mostFiles)
            fail(concat("there are more than ", mostFiles, " migrations in ", printable(path)));
        std::string whole = joinPath(path, name);
        const FileStamp stamp = FileStamp::of(whole);
        files.push_back({std::move(*number), std::string(name), std::move(whole), stamp});
    }
    std::ranges::sort(files, {}, [](const MigrationFile& file) { return std::tie(file.number.groups, file.name); });
    refuseTwins(files);
    for (const auto& [number, name, whole, stamp] : files) {
        isTooFreshToTrust = isTooFreshToTrust || stamp.isTooFreshToTrust();
        fingerprint += concat(number.value, " ", stamp.inode, " ", stamp.size, " ", stamp.changedNanoseconds, "\n");
    }
}

const MigrationFile* MigrationFolder::find(std::int64_t number) const {
    const auto found = std::ranges::find(files, number, [](const MigrationFile& file) { return file.number.value; });
    return found != files.end() ? &*found : nullptr;
}

} // namespace heitml::db
