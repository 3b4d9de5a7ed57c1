#pragma once

#include "cgi/request/response_text.hpp"
#include "support/system/files.hpp"

#include <array>
#include <cstddef>
#include <string_view>
#include <utility>

namespace heitml::cgi {

/// Joins small pieces, so that a short response takes one system call.
class JoiningWriter final : public TextWriter { // NOLINT(cppcoreguidelines-pro-type-member-init): filled before read
public:
    explicit JoiningWriter(int descriptor) : descriptor_(descriptor) {}

    void put(std::string_view piece) override {
        if (piece.size() > buffer_.size() - size_)
            flush();
        if (piece.size() > buffer_.size())
            isSent_ = isSent_ && writeAll(descriptor_, piece);
        else
            size_ += piece.copy(buffer_.data() + size_, piece.size());
    }
    [[nodiscard]] bool hasFailed() const override { return !isSent_; }
    /// Gives whether all pieces so far were written.
    bool flush() {
        const std::string_view held(buffer_.data(), std::exchange(size_, 0));
        return isSent_ = isSent_ && writeAll(descriptor_, held);
    }

private:
    int descriptor_;
    bool isSent_ = true;
    std::size_t size_ = 0;
    std::array<char, 4096> buffer_;
};

} // namespace heitml::cgi
