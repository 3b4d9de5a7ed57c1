// A file as the body of a response. It stays open for as long as some Body stands for a part of it.
#pragma once

#include "heitml/response.hpp"
#include "support/system/files.hpp"

#include <array>
#include <cstddef>
#include <mutex>
#include <string>

namespace heitml {

class BodyFile {
public:
    /// For a file that nobody else can change. It is mapped at once, so that Body::view() cannot fail.
    static Body ofPrivate(Descriptor file, std::size_t size);
    /// For one that others may cut short, which would crash the reader of a mapping. Body::view() reads it.
    static Body ofShared(Descriptor file, std::size_t size);
    /// Of any body. The part must lie inside it.
    static Body partOf(Body body, std::size_t start, std::size_t size);

    static bool holds(const Body& body) { return body.file_ != nullptr; }
    /// Lets the system send a body's file without a copy. Gives what it would not send, for the caller to try by
    /// writing.
    static Body sendDirectly(const Body& body, int target);

    BodyFile(Descriptor file, std::size_t size) : file_(std::move(file)), size_(size) {}
    BodyFile(const BodyFile&) = delete;
    BodyFile& operator=(const BodyFile&) = delete;
    ~BodyFile();

private:
    friend class Body;

    static Body bodyOf(std::shared_ptr<const BodyFile> file);
    [[nodiscard]] std::string_view whole() const;

    Descriptor file_;
    std::size_t size_;
    char* mapping_ = nullptr;
    mutable std::mutex loading_;
    mutable std::string loaded_;
};

/// Apart from forEachPiece(), so that a body in memory does not pay for the buffer.
template <class Take>
[[gnu::noinline]] bool forEachPieceOfFile(const Body& body, Take take) {
    std::array<char, std::size_t{64} << 10U> buffer; // NOLINT(cppcoreguidelines-pro-type-member-init): read into
    for (std::size_t done = 0; done < body.size();) {
        const std::string_view piece = body.read(done, buffer);
        if (piece.empty() || !take(piece))
            return false;
        done += piece.size();
    }
    return true;
}

/// Passes over a body without allocating, while `take` gives true. False unless all was taken: a file may have shrunk.
template <class Take>
bool forEachPiece(const Body& body, Take take) {
    const std::string_view inMemory = body.read(0, {});
    return inMemory.size() == body.size() ? take(inMemory) : forEachPieceOfFile(body, take);
}

} // namespace heitml
