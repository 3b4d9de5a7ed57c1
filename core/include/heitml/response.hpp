#pragma once

#include "heitml/error.hpp"

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace heitml {

class BodyFile;

/// A response's bytes. It shares the buffer that the page was rendered into, so a large page is never copied. A very
/// large one lies in a file, as does that of sendfile(); read() gives those without bringing them into memory.
class Body {
public:
    Body() = default;
    explicit Body(std::string text) {
        auto owner = std::make_shared<const std::string>(std::move(text));
        bytes_ = *owner;
        owner_ = std::move(owner);
    }
    Body(std::shared_ptr<const void> owner, std::string_view bytes) : owner_(std::move(owner)), bytes_(bytes) {}

    /// All the bytes, wherever they lie.
    [[nodiscard]] std::string_view view() const { return file_ == nullptr ? bytes_ : viewOfFile(); }
    [[nodiscard]] std::size_t size() const { return file_ == nullptr ? bytes_.size() : sizeInFile_; }
    /// The bytes from that offset: all of them if they are in memory, else as many as fit into the buffer. Empty at the
    /// end, and before it only if the file has shrunk or cannot be read.
    [[nodiscard]] std::string_view read(std::size_t offset, std::span<char> buffer) const;

private:
    friend class BodyFile;

    [[nodiscard]] std::string_view viewOfFile() const;

    std::shared_ptr<const void> owner_;
    std::string_view bytes_;
    const BodyFile* file_ = nullptr;
    std::size_t startInFile_ = 0;
    std::size_t sizeInFile_ = 0;
};

/// Always fit to send: when the page fails, `error` is set and the body is the error page or a plain notice.
struct Response {
    /// Something that the page did outside itself.
    struct Step {
        /// Such as "sql" or "mail".
        std::string kind;
        std::string text;
        double seconds = 0;
        Location place;
    };

    int status = 200;
    std::vector<std::pair<std::string, std::string>> headers;
    Body body;
    std::optional<Error> error;
    /// Lines for the server's log, other than the error.
    std::vector<std::string> log;
    /// Empty unless the request asked for it. It includes steps that were rolled back.
    std::vector<Step> trace{};
    /// The page may have added a job.
    bool hasEnqueued = false;
};

} // namespace heitml
