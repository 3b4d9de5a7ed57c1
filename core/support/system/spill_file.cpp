#include "support/system/spill_file.hpp"

#include "support/failure.hpp"
#include "support/unicode.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>

namespace heitml {
namespace {

Descriptor openWithoutName(const char* folder) {
    Descriptor file(::open(folder, O_TMPFILE | O_EXCL | O_RDWR | O_CLOEXEC, 0600));
    if (file || (errno != EOPNOTSUPP && errno != EISDIR))
        return file;
    // On such a file system it has a name for a moment, in which it is still empty.
    std::string path = joinPath(folder, ".heitml-spill-XXXXXX");
    file = Descriptor(mkostemp(path.data(), O_CLOEXEC));
    if (file)
        unlink(path.c_str());
    return file;
}

/// A write past the process's own limit would be answered with a signal that ends it.
bool passesLimitOfProcess(std::size_t size) {
    rlimit limit{};
    return getrlimit(RLIMIT_FSIZE, &limit) == 0 && size > limit.rlim_cur;
}

} // namespace

std::unique_ptr<SpillFile> SpillFile::open(Budget& budget) {
    if (budget.disk.limit == 0 || budget.disk.refusal != 0)
        return nullptr;
    const char* const chosen = secure_getenv("TMPDIR");
    const bool isChosen = chosen != nullptr && chosen[0] == '/';
    // /tmp is often memory itself.
    const char* folder = isChosen ? chosen : "/var/tmp";
    Descriptor file = openWithoutName(folder);
    if (!file && !isChosen)
        file = openWithoutName(folder = "/tmp");
    if (file)
        return std::make_unique<SpillFile>(budget, std::move(file), folder);
    budget.disk.refusal = errno;
    return nullptr;
}

void SpillFile::append(std::string_view bytes) {
    budget_.spendOnBytes(bytes.size());
    budget_.requireDisk(bytes.size());
    if (passesLimitOfProcess(size_ + bytes.size()))
        failTo("write", EFBIG);
    while (!bytes.empty()) {
        const ssize_t count = pwrite(file_.get(), bytes.data(), bytes.size(), static_cast<off_t>(size_));
        if (count < 0 && errno == EINTR)
            continue;
        if (count <= 0)
            failTo("write", count < 0 ? errno : ENOSPC);
        const auto written = static_cast<std::size_t>(count);
        bytes.remove_prefix(written);
        size_ += written;
        budget_.disk.used += written;
    }
}

void SpillFile::read(std::size_t offset, std::span<char> target) const {
    budget_.spendOnBytes(target.size());
    if (readAt(file_.get(), offset, target) != target.size())
        failTo("read", EIO);
}

void SpillFile::cut(std::size_t size) {
    if (size >= size_)
        return;
    if (ftruncate(file_.get(), static_cast<off_t>(size)) != 0)
        failTo("write", errno);
    budget_.disk.used -= std::exchange(size_, size) - size;
}

void SpillFile::failTo(std::string_view verb, int cause) const {
    failLimit(concat("cannot ", verb, " the temporary file for large output and rows in ", printable(folder_), ": ",
                     std::strerror(cause)));
}

std::size_t readAt(int descriptor, std::size_t offset, std::span<char> target) {
    std::size_t done = 0;
    while (done < target.size()) {
        const ssize_t count =
            pread(descriptor, target.data() + done, target.size() - done, static_cast<off_t>(offset + done));
        if (count == 0 || (count < 0 && errno != EINTR))
            break;
        done += count > 0 ? static_cast<std::size_t>(count) : 0;
    }
    return done;
}

} // namespace heitml
