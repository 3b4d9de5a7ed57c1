#include "cgi/develop/editor/source_files.hpp"

#include "support/concat.hpp"
#include "support/encoding.hpp"
#include "support/failure.hpp"
#include "support/system/file_replacement.hpp"
#include "support/web/http.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <optional>
#include <system_error>

namespace heitml::develop::editor {
namespace {

constexpr std::size_t mostRevisions = 100;
/// Above the engine's limit for a source.
constexpr std::size_t largestFile = std::size_t{32} << 20U;

/// Empty when nothing is there.
std::string withoutLinks(const std::string& path) {
    std::error_code ignored;
    return std::filesystem::canonical(path, ignored).string();
}

std::string obstacleAt(const std::string& folder, const std::string& path) {
    const std::string target = withoutLinks(path);
    if (target.empty())
        return "the file is gone";
    if (!isInside(path, folder) || !isInside(target, withoutLinks(folder)))
        return "the file is outside the served folder";
    if (!tooling::isNamedLikePageSource(path) || !tooling::isNamedLikePageSource(target))
        return "the file is not named like a page or an include";
    struct stat status {};
    if (stat(target.c_str(), &status) != 0 || (status.st_mode & 0222U) == 0 || access(target.c_str(), W_OK) != 0)
        return "the file is read-only";
    return {};
}

std::string readWritable(const std::string& folder, const std::string& path) {
    std::optional<FileContents> contents = readFile(path, largestFile);
    if (!contents)
        refuse(409, concat(fileNameOf(path), " was removed from the disk meanwhile"));
    if (const std::string obstacle = obstacleAt(folder, path); !obstacle.empty())
        refuse(403, concat("cannot write ", fileNameOf(path), ": ", obstacle));
    return std::move(contents->bytes);
}

[[noreturn]] void refuseAsChanged(const std::string& path) {
    refuse(409, concat(fileNameOf(path), " changed on disk meanwhile, so nothing was written"));
}

/// Replaces the file in one step where a new one can be just like it, and else writes into the old one.
bool writeKeepingIdentity(const std::string& path, std::string_view bytes) {
    struct stat old {};
    if (stat(path.c_str(), &old) != 0)
        return false;
    const auto fill = [&](const Descriptor& file, const std::string& /*draft*/) {
        return fchown(file.get(), old.st_uid, old.st_gid) == 0 && writeAll(file.get(), bytes);
    };
    if (old.st_nlink == 1 && replaceFile(path, fill, 0))
        return true;
    const Descriptor file(open(path.c_str(), O_WRONLY | O_CLOEXEC));
    if (!file)
        return false;
    // The room is taken first, so that a full disk leaves the old text whole.
    if (const int cause = bytes.empty() ? 0 : posix_fallocate(file.get(), 0, std::ssize(bytes)); cause != 0) {
        if (ftruncate(file.get(), old.st_size) == 0)
            errno = cause;
        return false;
    }
    return writeAll(file.get(), bytes) && ftruncate(file.get(), std::ssize(bytes)) == 0 && fdatasync(file.get()) == 0;
}

void createSource(const std::string& folder, const std::string& path, std::string_view bytes) {
    std::error_code error;
    const std::string parent = std::filesystem::weakly_canonical(directoryOf(path), error).string();
    if (error || !isInside(parent, withoutLinks(folder)))
        refuse(403, concat("cannot write ", fileNameOf(path), ": its folder is not one inside the served folder"));
    std::filesystem::create_directories(parent, error);
    const Descriptor file(open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
    if (!file && errno == EEXIST)
        refuseAsChanged(path);
    if (!file || !writeAll(file.get(), bytes))
        failSystem(concat("cannot write ", fileNameOf(path)));
}

} // namespace

std::string obstacleToWriting(const Visit& visit, const tooling::SourceText& source) {
    return obstacleAt(visit.folder, source.path);
}

std::string readUnchanged(const Visit& visit, const tooling::SourceText& source) {
    std::string bytes = readWritable(visit.folder, source.path);
    if (const DecodedText now = decodeDocument(bytes, source.encoding);
        now.text != source.text || now.encoding != source.encoding)
        refuseAsChanged(source.path);
    return bytes;
}

void History::exchange(const std::string& path, const State& expected, const State& bytes) const {
    if (!expected)
        return createSource(folder_, path, bytes.value_or(""));
    if (readWritable(folder_, path) != *expected)
        refuseAsChanged(path);
    // A link stays a link.
    if (bytes ? !writeKeepingIdentity(withoutLinks(path), *bytes) : unlink(path.c_str()) != 0)
        failSystem(concat("cannot write ", fileNameOf(path)));
}

void History::carryOut(Revision revision) {
    if (revision.before == revision.after)
        return;
    exchange(revision.path, revision.before, revision.after);
    undone_.clear();
    done_.push_back(std::move(revision));
    if (done_.size() > mostRevisions)
        done_.pop_front();
}

void History::requireUnchanged(std::deque<Revision>& revisions, const State& expected) {
    const std::string path = revisions.back().path;
    if (const std::optional<FileContents> now = readFile(path, largestFile); now ? now->bytes == expected : !expected)
        return;
    std::erase_if(revisions, [&](const Revision& revision) { return revision.path == path; });
    refuse(409,
           concat(fileNameOf(path), " changed on disk meanwhile, so nothing was written, and its steps are dropped",
                  revisions.empty() ? "" : concat("; the next one is: ", revisions.back().label)));
}

std::string History::undo() {
    if (done_.empty())
        refuse(409, "there is nothing to undo");
    requireUnchanged(done_, done_.back().after);
    exchange(done_.back().path, done_.back().after, done_.back().before);
    undone_.push_back(std::move(done_.back()));
    done_.pop_back();
    return undone_.back().label;
}

std::string History::redo() {
    if (undone_.empty())
        refuse(409, "there is nothing to redo");
    requireUnchanged(undone_, undone_.back().before);
    exchange(undone_.back().path, undone_.back().before, undone_.back().after);
    done_.push_back(std::move(undone_.back()));
    undone_.pop_back();
    return done_.back().label;
}

} // namespace heitml::develop::editor
