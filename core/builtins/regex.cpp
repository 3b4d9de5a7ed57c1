#include "builtins/regex.hpp"

#include "support/failure.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <array>
#include <new>

namespace heitml {
namespace {

constexpr std::uint32_t unicodeOptions = PCRE2_UTF | PCRE2_UCP | PCRE2_MATCH_INVALID_UTF;
/// For each starting position.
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
    : pattern_(pattern), options_(options), plain_(compile(pattern, options | unicodeOptions)), scratch_(scratch) {
    const pcre2_code* const code = plain_.code.get();
    names_.resize(infoOn<std::uint32_t>(code, PCRE2_INFO_CAPTURECOUNT) + 1);
    const auto* entry = infoOn<PCRE2_SPTR>(code, PCRE2_INFO_NAMETABLE);
    std::string previous;
    for (auto left = infoOn<std::uint32_t>(code, PCRE2_INFO_NAMECOUNT); left > 0; --left) {
        // The table is sorted by name.
        const std::string& name = names_[entry[0] * 256U + entry[1]] = reinterpret_cast<const char*>(entry + 2);
        hasDuplicateNames_ = hasDuplicateNames_ || name == previous;
        previous = name;
        entry += infoOn<std::uint32_t>(code, PCRE2_INFO_NAMEENTRYSIZE);
    }
    if (scratch.groups_ == nullptr || pcre2_get_ovector_count(scratch.groups_.get()) < names_.size()) {
        pcre2_match_data* const larger = pcre2_match_data_create_from_pattern(code, nullptr);
        if (larger == nullptr || scratch.context_ == nullptr)
            throw std::bad_alloc();
        scratch.groups_.reset(larger);
        scratch.offsets_ = pcre2_get_ovector_pointer(larger);
    }
}

Regex::Program Regex::compile(std::string_view pattern, std::uint32_t options) {
    const std::unique_ptr<pcre2_compile_context, Release<pcre2_compile_context_free>> context(
        pcre2_compile_context_create(nullptr));
    if (context == nullptr)
        throw std::bad_alloc();
    const std::uint32_t newline = (options & newlineBits) >> newlineShift;
    const std::uint32_t lineBreak = (options & breakBits) >> breakShift;
    if ((newline != 0 && pcre2_set_newline(context.get(), newline) != 0) ||
        (lineBreak != 0 && pcre2_set_bsr(context.get(), lineBreak) != 0))
        fail("the flags for line breaks contradict each other");
    options = (options & ~(newlineBits | breakBits)) | PCRE2_NEVER_BACKSLASH_C;
    int error = 0;
    std::size_t offset = 0;
    Program program;
    program.code.reset(pcre2_compile(reinterpret_cast<PCRE2_SPTR>(pattern.data()), pattern.size(), options, &error,
                                     &offset, context.get()));
    if (program.code == nullptr)
        fail(concat("the pattern ", quote(pattern), " is not valid at position ",
                    countCharacters(pattern.substr(0, offset)), ": ", messageFor(error)));
    return program;
}

void Regex::compileWatched() {
    try {
        watched_ = compile(pattern_, options_ | unicodeOptions | PCRE2_AUTO_CALLOUT);
    } catch (const Failure&) {
        watched_ = compile(concat("(?C)", pattern_), options_ | unicodeOptions);
        watchesEachStep_ = false;
    }
    provideStack();
}

void Regex::provideStack() {
    if (scratch_.stack_ == nullptr) {
        scratch_.stack_.reset(pcre2_jit_stack_create(32768, largestStack, nullptr));
        pcre2_jit_stack_assign(scratch_.context_.get(), nullptr, scratch_.stack_.get());
    }
}

void Regex::compileForAscii() {
    hasTriedAscii_ = true;
    if (!isAscii(pattern_))
        return;
    try {
        ascii_ = compile(pattern_, options_ | PCRE2_NEVER_UTF);
        ascii_.bytesMatched = bytesBeforeJit;
        compileToMachineCode(ascii_);
        provideStack(); // Without one, PCRE2 lays out its own for each match.
    } catch (const Failure&) {
        return; // It names a character beyond one byte.
    }
}

/// Where machine code is refused, the interpreter goes on.
void Regex::compileToMachineCode(Program& program) const {
    pcre2_jit_compile(program.code.get(), PCRE2_JIT_COMPLETE);
    // Some settings at a pattern's start, such as (*NOTEMPTY), are applied by pcre2_match.
    program.runsDirectly =
        infoOn<std::size_t>(program.code.get(), PCRE2_INFO_JITSIZE) > 0 && !pattern_.starts_with("(*");
}

int Regex::run(Program& program, std::string_view subject, std::size_t offset, std::uint32_t options, Budget& budget) {
    if (program.runsDirectly)
        return runDirectly(program, subject, offset, options);
    pcre2_match_context* const context = scratch_.context_.get();
    constexpr std::size_t costOfACall = 50;
    if (program.bytesMatched < bytesBeforeJit &&
        (program.bytesMatched += subject.size() + costOfACall) >= bytesBeforeJit)
        compileToMachineCode(program);
    pcre2_set_heap_limit(context, static_cast<std::uint32_t>(std::min(budget.memoryLeft(), largestStack) / 1024));
    return pcre2_match(program.code.get(), reinterpret_cast<PCRE2_SPTR>(subject.data()), subject.size(), offset,
                       options, scratch_.groups_.get(), context);
}

Regex::Program& Regex::prepareUnwatched(std::string_view subject) {
    const std::size_t pairs = subject.size() * subject.size() + 1;
    const std::size_t steps = pairs <= workUnwatched / stepsUnwatched ? stepsUnwatched : workUnwatched / pairs;
    pcre2_set_match_limit(scratch_.context_.get(), static_cast<std::uint32_t>(steps));
    if (!hasTriedAscii_ && plain_.runsDirectly) [[unlikely]]
        compileForAscii();
    return ascii_.runsDirectly && isAscii(subject) ? ascii_ : plain_;
}

int Regex::runWatched(std::string_view subject, std::size_t offset, std::uint32_t options, Budget& budget) {
    if (watched_.code == nullptr)
        compileWatched();
    Watch watch{budget, watchesEachStep_ ? (subject.size() - offset) / 1024 + 4 : Budget::stepsBetweenChecks};
    budget.spend(watch.stepCost);
    pcre2_set_match_limit(scratch_.context_.get(), mostSteps);
    pcre2_set_callout(scratch_.context_.get(), watchStep, &watch);
    const int result = run(watched_, subject, offset, options, budget);
    pcre2_set_callout(scratch_.context_.get(), nullptr, nullptr);
    return result;
}

std::size_t Regex::finish(int result, std::string_view subject, std::size_t offset, std::uint32_t options,
                          Budget& budget) {
    const auto isRunaway = [&] {
        return result == PCRE2_ERROR_MATCHLIMIT || result == PCRE2_ERROR_JIT_STACKLIMIT ||
               result == PCRE2_ERROR_HEAPLIMIT || result == PCRE2_ERROR_DEPTHLIMIT;
    };
    if (isRunaway())
        result = runWatched(subject, offset, options, budget);
    if (result == PCRE2_ERROR_CALLOUT)
        budget.failTime();
    if (isRunaway())
        fail(concat("matching the pattern ", quote(pattern_), " ran away: ", messageFor(result)));
    if (result < PCRE2_ERROR_NOMATCH)
        fail(messageFor(result));
    return static_cast<std::size_t>(std::max(result, 0));
}

std::size_t Regex::numberOf(std::string_view name) const {
    std::size_t first = names_.size();
    for (std::size_t number = 1; number < names_.size(); ++number) {
        if (names_[number] != name)
            continue;
        if (group(number))
            return number;
        first = std::min(first, number);
    }
    return first;
}

} // namespace heitml
