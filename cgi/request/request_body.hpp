// Reads a request's body from the web server, within the limits.
#pragma once

#include "cgi/request/variables.hpp"
#include "heitml/config.hpp"

#include <chrono>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace heitml::cgi {

class BodySource {
public:
    /// Gives 0 at the end, and nothing when no byte came in time.
    virtual std::optional<std::size_t> read(std::span<char> buffer, std::chrono::milliseconds patience) = 0;
    /// After the end of a body of unknown length: whether the server gave the request up.
    virtual bool wasAborted() { return false; }

protected:
    ~BodySource() = default;
};

/// A body that is in memory already. It does not own the text.
class TextBody final : public BodySource {
public:
    explicit TextBody(std::string_view text = {}) : rest_(text) {}

    std::optional<std::size_t> read(std::span<char> buffer, std::chrono::milliseconds /*patience*/) override {
        const std::size_t count = rest_.copy(buffer.data(), buffer.size());
        rest_.remove_prefix(count);
        return count;
    }

private:
    std::string_view rest_;
};

class RequestBody {
public:
    RequestBody(const Variables& variables, BodySource& source) : variables_(variables), source_(source) {}

    /// Nothing when the request has none. Fails with status 400, 408 or 413.
    std::optional<std::string> read(const Config& config);
    /// Reads and drops the rest. A server that is still sending would take an early answer for a crash.
    void drain(const Config& config);

private:
    /// Nothing for a body that lasts until its source ends.
    [[nodiscard]] std::optional<std::size_t> declaredLength() const;
    /// Empty at the body's end.
    std::optional<std::string_view> readMore(std::span<char> buffer, std::size_t length, const Config& config);

    const Variables& variables_;
    BodySource& source_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
    std::size_t done_ = 0;
    bool hasEnded_ = false;
};

} // namespace heitml::cgi
