// A compiled regular expression, on PCRE2. It outlives requests, so whoever matches lends it a budget.
#pragma once

#include "support/budget.hpp"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace heitml {

class Regex {
    template <auto free>
    struct Release {
        void operator()(auto* pointer) const { free(pointer); }
    };

public:
    /// The memory that matching needs. It can grow large, so all the expressions of an engine share one.
    class Scratch {
        friend Regex;

        std::unique_ptr<pcre2_match_data, Release<pcre2_match_data_free>> groups_;
        std::unique_ptr<pcre2_match_context, Release<pcre2_match_context_free>> context_{
            pcre2_match_context_create(nullptr)};
        std::unique_ptr<pcre2_jit_stack, Release<pcre2_jit_stack_free>> stack_;
    };

    /// Byte offsets.
    struct Group {
        std::size_t start;
        std::size_t end;
    };

    /// Fails on a pattern that is not valid.
    Regex(std::string_view pattern, std::uint32_t options, Scratch& scratch);

    /// Looks for a match from that byte offset on. Gives one more than the number of the last group that took part, or
    /// 0 when there is no match.
    std::size_t match(std::string_view subject, std::size_t offset, std::uint32_t options, Budget& budget);
    /// Of the last match with this Scratch; nothing for a group that took no part.
    [[nodiscard]] std::optional<Group> group(std::size_t number) const;
    /// One for each group, the whole match included; empty for a group without a name.
    [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

private:
    struct Program {
        std::unique_ptr<pcre2_code, Release<pcre2_code_free>> code;
        std::size_t bytesMatched = 0;
    };

    [[nodiscard]] static Program compile(std::string_view pattern, std::uint32_t options);
    void compileWatched();
    int run(Program& program, std::string_view subject, std::size_t offset, std::uint32_t options);

    std::string pattern_;
    std::uint32_t options_;
    Program plain_;
    /// Calls back before each step, which is the only way to stop PCRE2 at `maxtime`.
    Program watched_;
    /// False for a pattern too large for that, which calls back once at each starting position.
    bool watchesEachStep_ = true;
    Scratch& scratch_;
    std::vector<std::string> names_;
};

} // namespace heitml
