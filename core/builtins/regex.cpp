#include "builtins/regex.hpp"

#include "support/failure.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <array>
#include <new>

namespace heitml {
namespace {

/// PCRE2's own limit counts for each starting position, and passes over plain repeats. So a match runs unwatched only
/// if its subject is this short and each position takes this few steps.
constexpr std::size_t longestUnwatched = 1024;
constexpr std::size_t stepsUnwatched = 1000;
/// Bounds positions times steps times bytes, since one step may pass over the whole subject.
constexpr std::size_t workUnwatched = 100000000;
constexpr std::uint32_t mostSteps = 10000000;
/// Machine code pays only after this much work, which many a CGI request never does.
constexpr std::size_t bytesBeforeJit = 2000;
constexpr std::size_t largestStack = std::size_t{16} << 20U;

struct Watch {
    Budget& budget;
    /// One step may pass over the whole subject.
    std::size_t stepCost;
};

int watchStep(pcre2_callout_block* /*step*/, void* data) {
    const Watch& watch = *static_cast<Watch*>(data);
    try {
        watch.budget.spend(watch.stepCost);
        return 0;
    } catch (const Failure&) {
        return PCRE2_ERROR_CALLOUT;
    }
}

std::string messageFor(int code) {
    std::array<char, 256> text{};
    pcre2_get_error_message(code, reinterpret_cast<PCRE2_UCHAR*>(text.data()), text.size());
    return text.data();
}

template <class Result>
Result infoOn(const pcre2_code* code, std::uint32_t what) {
    Result result{};
    pcre2_pattern_info(code, what, &result);
    return result;
}

} // namespace

Regex::Regex(std::string_view pattern, std::uint32_t options, Scratch& scratch)
    : pattern_(pattern), options_(options | PCRE2_UTF | PCRE2_UCP | PCRE2_MATCH_INVALID_UTF | PCRE2_NEVER_BACKSLASH_C),
      plain_(compile(pattern, options_)), scratch_(scratch) {
    const pcre2_code* const code = plain_.code.get();
    names_.resize(infoOn<std::uint32_t>(code, PCRE2_INFO_CAPTURECOUNT) + 1);
    const auto* entry = infoOn<PCRE2_SPTR>(code, PCRE2_INFO_NAMETABLE);
    for (auto left = infoOn<std::uint32_t>(code, PCRE2_INFO_NAMECOUNT); left > 0; --left) {
        names_[entry[0] * 256U + entry[1]] = reinterpret_cast<const char*>(entry + 2);
        entry += infoOn<std::uint32_t>(code, PCRE2_INFO_NAMEENTRYSIZE);
    }
    if (scratch.groups_ == nullptr || pcre2_get_ovector_count(scratch.groups_.get()) < names_.size()) {
        pcre2_match_data* const larger = pcre2_match_data_create_from_pattern(code, nullptr);
        if (larger == nullptr || scratch.context_ == nullptr)
            throw std::bad_alloc();
        scratch.groups_.reset(larger);
    }
}

Regex::Program Regex::compile(std::string_view pattern, std::uint32_t options) {
    int error = 0;
    std::size_t offset = 0;
    Program program;
    program.code.reset(
        pcre2_compile(reinterpret_cast<PCRE2_SPTR>(pattern.data()), pattern.size(), options, &error, &offset, nullptr));
    if (program.code == nullptr)
        fail(concat("the pattern ", quote(pattern), " is not valid at position ",
                    countCharacters(pattern.substr(0, offset)), ": ", messageFor(error)));
    return program;
}

void Regex::compileWatched() {
    try {
        watched_ = compile(pattern_, options_ | PCRE2_AUTO_CALLOUT);
    } catch (const Failure&) {
        watched_ = compile(concat("(?C)", pattern_), options_);
        watchesEachStep_ = false;
    }
    if (scratch_.stack_ == nullptr) {
        scratch_.stack_.reset(pcre2_jit_stack_create(32768, largestStack, nullptr));
        pcre2_jit_stack_assign(scratch_.context_.get(), nullptr, scratch_.stack_.get());
    }
}

int Regex::run(Program& program, std::string_view subject, std::size_t offset, std::uint32_t options) {
    constexpr std::size_t costOfACall = 50;
    if (program.bytesMatched < bytesBeforeJit &&
        (program.bytesMatched += subject.size() + costOfACall) >= bytesBeforeJit)
        pcre2_jit_compile(program.code.get(), PCRE2_JIT_COMPLETE); // Where that is refused, the interpreter goes on.
    return pcre2_match(program.code.get(), reinterpret_cast<PCRE2_SPTR>(subject.data()), subject.size(), offset,
                       options, scratch_.groups_.get(), scratch_.context_.get());
}

std::size_t Regex::match(std::string_view subject, std::size_t offset, std::uint32_t options, Budget& budget) {
    const auto isRunaway = [](int result) {
        return result == PCRE2_ERROR_MATCHLIMIT || result == PCRE2_ERROR_JIT_STACKLIMIT ||
               result == PCRE2_ERROR_HEAPLIMIT || result == PCRE2_ERROR_DEPTHLIMIT;
    };
    const std::size_t length = subject.size() - offset;
    Watch watch{budget, length / 1024 + 4};
    pcre2_set_callout(scratch_.context_.get(), watchStep, &watch);
    pcre2_set_heap_limit(scratch_.context_.get(),
                         static_cast<std::uint32_t>(std::min(budget.memoryLeft(), largestStack) / 1024));
    int result = PCRE2_ERROR_MATCHLIMIT;
    if (subject.size() <= longestUnwatched) {
        budget.spend(length * length / 4 + 50);
        const std::size_t steps = std::min(stepsUnwatched, workUnwatched / (length * length + 1));
        pcre2_set_match_limit(scratch_.context_.get(), static_cast<std::uint32_t>(steps));
        result = run(plain_, subject, offset, options);
    }
    if (isRunaway(result)) {
        if (watched_.code == nullptr)
            compileWatched();
        if (!watchesEachStep_)
            watch.stepCost = Budget::stepsBetweenChecks;
        budget.spend(watch.stepCost);
        pcre2_set_match_limit(scratch_.context_.get(), mostSteps);
        result = run(watched_, subject, offset, options);
    }
    if (result == PCRE2_ERROR_CALLOUT)
        budget.failTime();
    if (isRunaway(result))
        fail(concat("matching the pattern ", quote(pattern_), " ran away: ", messageFor(result)));
    if (result < PCRE2_ERROR_NOMATCH)
        fail(messageFor(result));
    return static_cast<std::size_t>(std::max(result, 0));
}

std::optional<Regex::Group> Regex::group(std::size_t number) const {
    const std::size_t* const offsets = pcre2_get_ovector_pointer(scratch_.groups_.get()) + 2 * number;
    return offsets[0] == PCRE2_UNSET ? std::nullopt
                                     : std::optional<Group>({std::min(offsets[0], offsets[1]), offsets[1]});
}

} // namespace heitml
