#pragma once

#include "heitml/error.hpp"

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace heitml {

/// A response's bytes. It shares the buffer that the page was rendered into, so a large page is never copied.
class Body {
public:
    Body() = default;
    explicit Body(std::string text) {
        auto owner = std::make_shared<const std::string>(std::move(text));
        bytes_ = *owner;
        owner_ = std::move(owner);
    }
    Body(std::shared_ptr<const void> owner, std::string_view bytes) : owner_(std::move(owner)), bytes_(bytes) {}

    [[nodiscard]] std::string_view view() const { return bytes_; }

private:
    std::shared_ptr<const void> owner_;
    std::string_view bytes_;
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
