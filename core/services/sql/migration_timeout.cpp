#include "services/sql/migration_timeout.hpp"

#include "support/numbers.hpp"
#include "support/system/data_directory.hpp"
#include "support/system/lock_wait.hpp"
#include "support/unicode.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <array>
#include <tuple>

namespace heitml {
namespace {

constexpr int serviceUnavailable = 503;

std::string pathOfTimeout(const Services& services) {
    return joinPath(dataDirectory(services.config, services.request.documentRoot, true), ".migration-timeout");
}

} // namespace

MigrationTimeout::MigrationTimeout(Services& services, const db::Address& address)
    : services_(services), path_(pathOfTimeout(services)),
      database_(address.system == db::System::Sqlite ? std::string(fileNameOf(address.name))
                                                     : concat(address.host, ":", address.port, "/", address.name)),
      file_(open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK, 0660)) {}

void MigrationTimeout::lock() {
    if (!file_)
        return;
    try {
        waitForLock(services_.heap.budget, path_, [&] { return flock(file_.get(), LOCK_EX | LOCK_NB); });
    } catch (Failure& failure) {
        // A file system without locks leaves the queueing to the database.
        if (!failure.isLimit)
            return;
        failure.status = serviceUnavailable;
        failure.error.message = "another request is applying a migration, and took longer than maxtime";
        failure.error.suggestion = "if this goes on, apply it with the command: heitml migrate";
        throw;
    }
}

std::string MigrationTimeout::headOf(std::string_view checksum) const {
    return concat("heitml migration timeout 1\n", database_, "\n", checksum, "\n");
}

void MigrationTimeout::refuseIfKnown(const db::MigrationFile& file, std::string_view checksum) const {
    std::array<char, 1024> buffer{};
    const ssize_t size = file_ ? pread(file_.get(), buffer.data(), buffer.size(), 0) : 0;
    const std::string_view text(buffer.data(), size > 0 ? static_cast<std::size_t>(size) : 0);
    const std::string head = headOf(checksum);
    if (!text.starts_with(head) ||
        parseNumber(trimSpace(text.substr(head.size()))).value_or(0) < services_.config.maxTime)
        return;
    Failure failure(concat("the migration ", printable(file.name),
                           " takes longer than maxtime, so requests no longer start it; run heitml migrate"));
    failure.status = serviceUnavailable;
    failure.error.location.file = file.path;
    throw std::move(failure);
}

void MigrationTimeout::remember(std::string_view checksum) const {
    const std::string text = concat(headOf(checksum), NumberText(services_.config.maxTime).view(), "\n");
    if (file_ && ftruncate(file_.get(), 0) == 0)
        std::ignore = pwrite(file_.get(), text.data(), text.size(), 0);
}

void MigrationTimeout::forget(Services& services) {
    unlink(pathOfTimeout(services).c_str());
}

} // namespace heitml
