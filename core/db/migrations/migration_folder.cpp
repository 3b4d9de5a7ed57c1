#include "db/migrations/migration_folder.hpp"

#include "support/ascii.hpp"
#include "support/encoding.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <charconv>
#include <tuple>
#include <utility>

namespace heitml::db {

std::string MigrationFile::read(Budget& budget) const {
    constexpr std::size_t largest = std::size_t{64} << 20U;
    std::optional<FileContents> contents = readFile(path, largest);
    if (!contents)
        fail(concat("the migration ", printable(path), " is not a regular file"));
    if (contents->bytes.size() > largest)
        fail(concat("the migration ", printable(path), " is larger than 64 MB"));
    budget.require(3 * contents->bytes.size());
    budget.spend(contents->bytes.size());
    const std::string decoded = decodeFile(std::move(contents->bytes));
    std::string text;
    for (std::string_view rest = decoded; !rest.empty();)
        text.append(takeLine(rest)) += '\n';
    return text;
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
        std::int64_t number = 0;
        if (!isDigit(name.front()) || std::from_chars(name.begin(), name.end(), number).ec != std::errc())
            fail(concat("the name of the migration ", quote(name), " must start with a number of up to 18 digits"),
                 "as in 001-members.sql");
        if (files.size() == mostFiles)
            fail(concat("there are more than ", mostFiles, " migrations in ", printable(path)));
        files.push_back({number, std::string(name), joinPath(path, name)});
    }
    std::ranges::sort(files, {}, [](const MigrationFile& file) { return std::tie(file.number, file.name); });
    if (const auto twin = std::ranges::adjacent_find(files, {}, &MigrationFile::number); twin != files.end())
        fail(concat("the migrations ", quote(twin[0].name), " and ", quote(twin[1].name), " have the same number"),
             "give the one that is not applied yet the next free number");

    for (const MigrationFile& file : files) {
        const FileStamp stamp = FileStamp::of(file.path);
        if (stamp.isTooFreshToTrust()) {
            fingerprint.clear();
            return;
        }
        fingerprint += concat(file.number, " ", stamp.inode, " ", stamp.size, " ", stamp.changedNanoseconds, "\n");
    }
}

} // namespace heitml::db
