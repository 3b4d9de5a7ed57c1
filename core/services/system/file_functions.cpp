// Functions on files, all refused while `secure` is on. Paths count from the page's folder.
#include "runtime/exact_numbers.hpp"
#include "services/services.hpp"
#include "services/system/file_copy.hpp"
#include "services/system/groups.hpp"
#include "support/ascii.hpp"
#include "support/encoding.hpp"
#include "support/system/file_replacement.hpp"
#include "support/system/files.hpp"
#include "support/system/spill_file.hpp"
#include "support/unicode.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <cstring>

namespace heitml {
namespace {

constexpr std::size_t stepsOfASystemCall = 500;

std::string pathArgument(const Call& call, std::size_t index) {
    const Services& services = servicesOf(call);
    services.refuseIfSecure(call.builtin().name);
    call.heap.budget.spend(stepsOfASystemCall + call.text(index).size());
    if (call.text(index).find('\0') != std::string_view::npos)
        call.reject(index, "a path without NUL bytes");
    return services.pathFromPage(call.text(index));
}

/// Takes the result of a system call.
Value succeed(const Call& call, int result, std::string_view path) {
    if (const int cause = errno; result != 0)
        call.fail(concat(printable(path), ": ", std::strerror(cause)));
    return Value::boolean(true);
}

std::string contentsOf(const Call& call, const std::string& path) {
    std::optional<FileContents> contents =
        servicesOf(call).kept<LockKeepingReader>().read(path, call.heap.budget.memoryLeft() / 2);
    if (!contents)
        call.fail(concat("there is no regular file ", printable(path)));
    call.heap.budget.require(2 * contents->bytes.size());
    call.heap.budget.spendOnBytes(contents->bytes.size());
    return std::move(contents->bytes);
}

Value listDirectory(Call& call) {
    const std::string path = pathArgument(call, 0);
    const std::string filter = call.has(1) ? upperCase(call.text(1)) : "";
    if (filter.find_first_not_of("DB") != std::string::npos)
        call.reject(1, "made of the letters D and B");
    const auto listing = openFolder(path);
    if (listing == nullptr)
        return Value::null();
    Reservation memory(call.heap.budget);
    std::vector<std::pair<std::string, bool>> entries;
    while (const dirent* const entry = readdir(listing.get())) {
        const std::string_view name = entry->d_name;
        call.heap.budget.spend(stepsOfASystemCall);
        struct stat status {};
        const bool isDirectory =
            fstatat(dirfd(listing.get()), entry->d_name, &status, 0) == 0 && S_ISDIR(status.st_mode);
        if ((filter.find('D') != std::string::npos && !isDirectory) ||
            (filter.find('B') != std::string::npos && (name == "." || name == "..")))
            continue;
        memory.add(name.size() + 2 * sizeof entries.front());
        entries.emplace_back(name, isDirectory);
    }
    std::sort(entries.begin(), entries.end());
    Value result = makeObject(call.heap);
    for (const auto& [name, isDirectory] : entries)
        result.asObject().appendKeepingFirst(makeString(call.heap, name).asString(),
                                             makeString(call.heap, isDirectory ? "D" : ""));
    return result;
}

Value statusOf(Call& call) {
    struct stat status {};
    if (stat(pathArgument(call, 0).c_str(), &status) != 0)
        return Value::null();
    Value result = makeObject(call.heap);
    const auto add = [&](std::string_view name, auto number) {
        result.asObject().set(name, makeInteger(call.heap, static_cast<std::int64_t>(number)));
    };
    add("dev", status.st_dev);
    add("ino", status.st_ino);
    add("mode", status.st_mode);
    add("nlink", status.st_nlink);
    add("uid", status.st_uid);
    add("gid", status.st_gid);
    add("rdev", status.st_rdev);
    add("size", status.st_size);
    add("blksize", status.st_blksize);
    add("blocks", status.st_blocks);
    add("atime", status.st_atime);
    add("mtime", status.st_mtime);
    add("ctime", status.st_ctime);
    return result;
}

/// Reads straight into the string, so that the bytes are in memory once. Undefined unless the file turns out to have
/// the size that it states, which one in /proc or one that is growing has not.
Value readBySize(const Call& call, const std::string& path) {
    Descriptor own;
    const Descriptor& file = servicesOf(call).kept<LockKeepingReader>().open(path, own);
    struct stat status {};
    if (!file || fstat(file.get(), &status) != 0 || !S_ISREG(status.st_mode) || status.st_size == 0)
        return {};
    const auto size = static_cast<std::size_t>(status.st_size);
    call.heap.budget.require(size);
    char* bytes = nullptr;
    Value text = String::makeBlank(call.heap, size, bytes);
    std::array<char, 1> more{};
    return readAt(file.get(), 0, {bytes, size}) == size && readAt(file.get(), size, more) == 0 ? text : Value();
}

Value readWhole(Call& call) {
    const std::string path = pathArgument(call, 0);
    if (hasWriteAheadLog(path))
        servicesOf(call).warn(concat("readfile: the newest rows of the database ", printable(path),
                                     " are in its log, and not in these bytes; copyfile makes a whole copy"));
    Value text = readBySize(call, path);
    return text.isUndefined() ? makeString(call.heap, contentsOf(call, path)) : text;
}

Value readLines(Call& call) {
    const std::string text = decodeFile(contentsOf(call, pathArgument(call, 0)));
    Value lines = makeObject(call.heap);
    for (std::string_view rest = text; !rest.empty();) {
        call.heap.budget.spend(8);
        lines.asObject().append(makeString(call.heap, takeLine(rest)));
    }
    return lines;
}

Value copyFile(Call& call) {
    const std::string source = pathArgument(call, 0);
    const std::string target = pathArgument(call, 1);
    // The copy of a private file is private too.
    struct stat status {};
    const unsigned permissions = stat(source.c_str(), &status) == 0 ? status.st_mode & 0777U : 0600U;
    if (!hasWriteAheadLog(source))
        return succeed(call, replaceFile(target, contentsOf(call, source), permissions) ? 0 : -1, target);
    copyDatabase(source, target, permissions, call.heap.budget);
    return Value::boolean(true);
}

Value deleteFile(Call& call) {
    const std::string path = pathArgument(call, 0);
    return succeed(call, std::remove(path.c_str()), path);
}

Value moveFile(Call& call) {
    const std::string source = pathArgument(call, 0);
    const std::string target = pathArgument(call, 1);
    const std::string both = concat(source, " to ", target);
    const int result = std::rename(source.c_str(), target.c_str());
    if (result == 0 || errno != EXDEV)
        return succeed(call, result, both);
    copyFile(call);
    return deleteFile(call);
}

Value makeFolder(Call& call) {
    const std::string path = pathArgument(call, 0);
    return succeed(call, mkdir(path.c_str(), 0777), path);
}

Value setTimes(Call& call) {
    const std::string path = pathArgument(call, 0);
    std::array<timespec, 2> times{};
    for (std::size_t index = 1; index <= times.size(); ++index) {
        if (!(std::fabs(call.number(index)) < 1e15))
            call.reject(index, "a time in seconds");
        times[index - 1].tv_sec = static_cast<std::time_t>(call.number(index));
    }
    return succeed(call, utimensat(AT_FDCWD, path.c_str(), times.data(), 0), path);
}

constexpr auto fileTable = std::to_array<Builtin>({
    {"directory", "path, filter?", listDirectory},
    {"stat", "path", statusOf},
    {"readfile", "path", readWhole},
    {"readFileLines", "path", readLines},
    {"copyfile", "from, to", copyFile},
    {"movefile", "from, to", moveFile},
    {"deletefile", "path", deleteFile},
    {"mkdir", "path", makeFolder},
    {"utime", "path, atime, mtime", setTimes},
});

} // namespace

BuiltinTable fileFunctions() {
    return fileTable;
}

} // namespace heitml
