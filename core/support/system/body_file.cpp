#include "support/system/body_file.hpp"

#include "support/system/spill_file.hpp"

#include <sys/mman.h>
#include <sys/sendfile.h>

#include <algorithm>
#include <new>

namespace heitml {

Body BodyFile::ofPrivate(Descriptor file, std::size_t size) {
    if (size == 0)
        return {};
    auto owner = std::make_shared<BodyFile>(std::move(file), size);
    void* const mapping = mmap(nullptr, size, PROT_READ, MAP_SHARED, owner->file_.get(), 0);
    if (mapping == MAP_FAILED) // NOLINT(performance-no-int-to-ptr)
        throw std::bad_alloc();
    owner->mapping_ = static_cast<char*>(mapping);
    return bodyOf(std::move(owner));
}

Body BodyFile::ofShared(Descriptor file, std::size_t size) {
    return bodyOf(std::make_shared<BodyFile>(std::move(file), size));
}

Body BodyFile::bodyOf(std::shared_ptr<const BodyFile> file) {
    Body body;
    body.file_ = file.get();
    body.sizeInFile_ = file->size_;
    body.owner_ = std::move(file);
    return body;
}

Body BodyFile::partOf(Body body, std::size_t start, std::size_t size) {
    if (body.file_ == nullptr) {
        body.bytes_ = body.bytes_.substr(start, size);
    } else {
        body.startInFile_ += start;
        body.sizeInFile_ = size;
    }
    return body;
}

Body BodyFile::sendDirectly(const Body& body, int target) {
    Body rest = body;
    while (rest.sizeInFile_ > 0) {
        auto offset = static_cast<off_t>(rest.startInFile_);
        const ssize_t count = sendfile(target, rest.file_->file_.get(), &offset, rest.sizeInFile_);
        if (count <= 0)
            break;
        rest.startInFile_ += static_cast<std::size_t>(count);
        rest.sizeInFile_ -= static_cast<std::size_t>(count);
    }
    return rest;
}

BodyFile::~BodyFile() {
    if (mapping_ != nullptr)
        munmap(mapping_, size_);
}

std::string_view BodyFile::whole() const {
    if (mapping_ != nullptr)
        return {mapping_, size_};
    const std::scoped_lock lock(loading_);
    if (loaded_.empty()) {
        loaded_.resize(size_);
        loaded_.resize(readAt(file_.get(), 0, loaded_));
    }
    return loaded_;
}

std::string_view Body::viewOfFile() const {
    const std::string_view whole = file_->whole();
    return whole.substr(std::min(startInFile_, whole.size()), sizeInFile_);
}

std::string_view Body::read(std::size_t offset, std::span<char> buffer) const {
    if (offset >= size())
        return {};
    if (file_ == nullptr)
        return bytes_.substr(offset);
    const std::span<char> target = buffer.first(std::min(buffer.size(), sizeInFile_ - offset));
    return {buffer.data(), readAt(file_->file_.get(), startInFile_ + offset, target)};
}

} // namespace heitml
