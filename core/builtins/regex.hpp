// A compiled regular expression, on PCRE2. It outlives requests, so whoever matches lends it a budget.
#pragma once

#include "support/budget.hpp"
#include "support/unicode.hpp"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include <algorithm>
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
        /// Those inside `groups_`.
        const std::size_t* offsets_ = nullptr;
        std::unique_ptr<pcre2_match_context, Release<pcre2_match_context_free>> context_{
            pcre2_match_context_create(nullptr)};
        std::unique_ptr<pcre2_jit_stack, Release<pcre2_jit_stack_free>> stack_;
    };

    /// Byte offsets.
    struct Group {
        std::size_t start;
        std::size_t end;
    };

    /// A text to search, perhaps many times.
    struct Subject {
        explicit Subject(std::string_view subject)
            : text(subject), isShortAscii(subject.size() <= longestUnwatched && isAscii(subject)) {}

        std::string_view text;
        bool isShortAscii;
    };

    // PCRE2 takes these settings apart from its options. They travel in option bits that no flag of ours has.
    static constexpr unsigned newlineShift = 20;
    /// Holds one of PCRE2_NEWLINE_*.
    static constexpr std::uint32_t newlineBits = 7U << newlineShift;
    static constexpr unsigned breakShift = 23;
    /// Holds one of PCRE2_BSR_*.
    static constexpr std::uint32_t breakBits = 3U << breakShift;

    /// Fails on a pattern that is not valid.
    Regex(std::string_view pattern, std::uint32_t options, Scratch& scratch);

    /// Looks for a match from that byte offset on. Gives one more than the number of the last group that took part, or
    /// 0 when there is no match.
    std::size_t match(const Subject& subject, std::size_t offset, std::uint32_t options, Budget& budget);
    /// Of the last match with this Scratch; nothing for a group that took no part.
    [[nodiscard]] std::optional<Group> group(std::size_t number) const {
        const std::size_t* const offsets = scratch_.offsets_ + 2 * number;
        return offsets[0] == PCRE2_UNSET ? std::nullopt
                                         : std::optional<Group>({std::min(offsets[0], offsets[1]), offsets[1]});
    }
    /// The first group of that name that took part in the last match, or else the first of that name. The size of
    /// names() when there is none.
    [[nodiscard]] std::size_t numberOf(std::string_view name) const;
    [[nodiscard]] bool hasDuplicateNames() const { return hasDuplicateNames_; }
    [[nodiscard]] bool isFor(std::string_view pattern, std::uint32_t options) const {
        return options == options_ && pattern == pattern_;
    }
    /// One for each group, the whole match included; empty for a group without a name.
    [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

private:
    /// PCRE2's own limit counts for each starting position, and passes over plain repeats. So a match runs unwatched
    /// only if its subject is this short and each position takes few steps.
    static constexpr std::size_t longestUnwatched = 1024;

    struct Program {
        std::unique_ptr<pcre2_code, Release<pcre2_code_free>> code;
        std::size_t bytesMatched = 0;
        /// Its machine code can be called without PCRE2's checks and set-up.
        bool runsDirectly = false;
    };

    [[nodiscard]] static Program compile(std::string_view pattern, std::uint32_t options);
    void compileWatched();
    void compileForAscii();
    void compileToMachineCode(Program& program) const;
    int runUnwatched(const Subject& subject, std::size_t offset, std::uint32_t options, Budget& budget);
    int runWatched(std::string_view subject, std::size_t offset, std::uint32_t options, Budget& budget);
    int run(Program& program, std::string_view subject, std::size_t offset, std::uint32_t options, Budget& budget);

    std::string pattern_;
    std::uint32_t options_;
    Program plain_;
    /// Without Unicode, which finds the same in ASCII text in half the time. Made once the pattern is in heavy use.
    Program ascii_;
    bool hasTriedAscii_ = false;
    bool hasDuplicateNames_ = false;
    /// Calls back before each step, which is the only way to stop PCRE2 at `maxtime`.
    Program watched_;
    /// False for a pattern too large for that, which calls back once at each starting position.
    bool watchesEachStep_ = true;
    Scratch& scratch_;
    std::vector<std::string> names_;
};

} // namespace heitml
