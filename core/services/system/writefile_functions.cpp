// <writefile>: stores its content in a file, so that a reader finds all of it or none.
#include "services/services.hpp"
#include "services/system/file_copy.hpp"
#include "services/system/groups.hpp"
#include "support/ascii.hpp"
#include "support/system/file_replacement.hpp"
#include "support/system/files.hpp"
#include "support/system/lock_wait.hpp"
#include "support/unicode.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <tuple>

namespace heitml {
namespace {

/// A page, a configuration file, or a place outside the folder that the author had in mind.
bool mayBeCode(std::string_view path) {
    for (std::size_t start = 0; start < path.size();) {
        const std::string_view step = path.substr(start, path.find('/', start) - start);
        if (step.starts_with('.') && step != ".")
            return true;
        start += step.size() + 1;
    }
    return isNamedLikePage(path) || endsWithIgnoringCase(path, ".heitml");
}

class FileCollector final : public Collector {
public:
    FileCollector(Services& services, std::string path, bool appends, bool allowsCode)
        : Collector(services.heap, Language::Plain), services_(services), path_(std::move(path)), appends_(appends),
          allowsCode_(allowsCode) {
        sink.maySpill = true;
    }

    Value finish() override {
        heap.budget.checkTime();
        struct stat old {};
        const bool exists = stat(path_.c_str(), &old) == 0;
        if (exists && !S_ISREG(old.st_mode))
            fail(concat("<writefile>: ", printable(path_), " is not a regular file"));
        const auto fill = [&](const Descriptor& file, const std::string& /*draft*/) { return writeContent(file); };
        if (appends_)
            append();
        else if (!replaceFile(path_, fill, 0666))
            failWriting(errno);
        return Value::null();
    }

private:
    [[noreturn]] void failWriting(int cause) const {
        const std::string what = concat("<writefile>: cannot write ", printable(path_));
        errno = cause;
        failSystem(what);
    }

    [[nodiscard]] bool writeContent(const Descriptor& file) const {
        for (std::size_t done = 0; done < sink.size();) {
            const std::string_view piece = sink.piece(done, sink.size());
            if (!writeAll(file.get(), piece))
                return false;
            done += piece.size();
        }
        return true;
    }

    void append() {
        // Closing the file would drop the database's locks.
        if (services_.kept<LockKeepingReader>().isLockedBySqlite(path_))
            fail(concat("<writefile>: cannot append to ", printable(path_), ", which belongs to a database in use"));
        // The name says nothing about what a link leads to.
        const Descriptor file(
            open(path_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | O_NONBLOCK | (allowsCode_ ? 0 : O_NOFOLLOW),
                 0666));
        if (!file && errno == ELOOP && !allowsCode_)
            fail(concat("<writefile>: appending to the symbolic link ", printable(path_), " needs allowcode=true"));
        if (!file)
            failWriting(errno);
        // The lock lets a write that a full disk cuts short be taken back without harm to another request's.
        waitForLock(heap.budget, printable(path_), [&] { return flock(file.get(), LOCK_EX | LOCK_NB); });
        const off_t oldSize = lseek(file.get(), 0, SEEK_END);
        if (!writeContent(file)) {
            const int cause = errno;
            std::ignore = ftruncate(file.get(), oldSize);
            failWriting(cause);
        }
    }

    Services& services_;
    std::string path_;
    bool appends_;
    bool allowsCode_;
};

Value writeFile(Call& call) {
    Services& services = servicesOf(call);
    services.refuseIfSecure("<writefile>");
    const std::string_view path = call.text(0);
    const bool allowsCode = call.has(2) && call.boolean(2);
    if (path.empty() || path.ends_with('/'))
        call.reject(0, "the path of a file");
    if (!allowsCode && mayBeCode(path))
        call.fail(concat(
            quote(path),
            " is refused: without allowcode=true, a path cannot name a .hei, .heitml or dot file, or contain '..'"));
    call.machine.beginCollecting(std::make_unique<FileCollector>(services, services.pathFromPage(path),
                                                                 call.has(1) && call.boolean(1), allowsCode));
    return {};
}

constexpr auto writefileTable = std::to_array<Builtin>({{"<writefile>", "path, append?, allowcode?", writeFile}});

} // namespace

BuiltinTable writefileFunctions() {
    return writefileTable;
}

} // namespace heitml
