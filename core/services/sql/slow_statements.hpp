// The slowest statements of a request, for the option `slowlog`.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace heitml {

class SlowStatements {
public:
    /// `traced` is as in a trace. Its bound values are left out: they are the visitors', and do not belong into a log.
    void add(std::string_view traced, double seconds) noexcept;
    void add(const SlowStatements& others) noexcept;
    /// One line, without its end, for a request that took that long in all.
    [[nodiscard]] std::string describe(std::string_view page, double seconds) const;

private:
    struct Statement {
        std::string text;
        double seconds;
    };

    void rank(std::string_view text, double seconds) noexcept;

    /// The slowest first.
    std::vector<Statement> slowest_;
    std::size_t count_ = 0;
    double seconds_ = 0;
};

} // namespace heitml
