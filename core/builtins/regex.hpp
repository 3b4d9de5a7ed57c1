// A compiled regular expression, on PCRE2. It outlives requests, so whoever matches lends it a budget.
#pragma once

#include "support/budget.hpp"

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

    class Search;

    // PCRE2 takes these settings apart from its options. They travel in option bits that no flag of ours has.
    static constexpr unsigned newlineShift = 20;
    /// Holds one of PCRE2_NEWLINE_*.
    static constexpr std::uint32_t newlineBits = 7U << newlineShift;
    static constexpr unsigned breakShift = 23;
    /// Holds one of PCRE2_BSR_*.
    static constexpr std::uint32_t breakBits = 3U << breakShift;

    /// Fails on a pattern that is not valid.
    Regex(std::string_view pattern, std::uint32_t options, Scratch& scratch);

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
    /// Limits the steps to suit the subject, and gives the program to run unwatched.
    Program& prepareUnwatched(std::string_view subject);
    void provideStack();
    /// Takes any result of an unwatched run, and gives what Search::next() does.
    std::size_t finish(int result, std::string_view subject, std::size_t offset, std::uint32_t options, Budget& budget);
    int runWatched(std::string_view subject, std::size_t offset, std::uint32_t options, Budget& budget);
    [[nodiscard]] int runDirectly(const Program& program, std::string_view subject, std::size_t offset,
                                  std::uint32_t options) const {
        return pcre2_jit_match(program.code.get(), reinterpret_cast<PCRE2_SPTR>(subject.data()), subject.size(), offset,
                               options, scratch_.groups_.get(), scratch_.context_.get());
    }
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

/// One subject, to be searched once or many times. Nothing else may match with the same Scratch meanwhile.
class Regex::Search {
public:
    Search(Regex& regex, std::string_view subject, Budget& budget)
        : regex_(regex), subject_(subject), budget_(budget),
          unwatched_(subject.size() <= longestUnwatched ? &regex.prepareUnwatched(subject) : nullptr) {}

    /// Looks for a match from that byte offset on. Gives one more than the number of the last group that took part, or
    /// 0 when there is no match.
    [[gnu::always_inline]] std::size_t next(std::size_t offset, std::uint32_t options) {
        int result = PCRE2_ERROR_MATCHLIMIT;
        if (unwatched_ != nullptr) {
            const std::size_t length = subject_.size() - offset;
            budget_.spend(length * length / 4 + 50);
            result = unwatched_->runsDirectly ? regex_.runDirectly(*unwatched_, subject_, offset, options)
                                              : regex_.run(*unwatched_, subject_, offset, options, budget_);
            if (result >= PCRE2_ERROR_NOMATCH) [[likely]]
                return static_cast<std::size_t>(std::max(result, 0));
            unwatched_ = nullptr; // The watched run lifts the limit on steps.
        }
        return regex_.finish(result, subject_, offset, options, budget_);
    }

private:
    Regex& regex_;
    std::string_view subject_;
    Budget& budget_;
    Program* unwatched_;
};

} // namespace heitml
