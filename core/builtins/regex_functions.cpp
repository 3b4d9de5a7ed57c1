// What regexcomp() gives is an object that holds only the pattern and its options, so it can be copied and kept in a
// session. The compiled form is in the engine's cache.
#include "builtins/arguments.hpp"
#include "builtins/groups.hpp"
#include "builtins/regex.hpp"
#include "output/sink.hpp"
#include "runtime/machine.hpp"
#include "support/ascii.hpp"
#include "support/bytes.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <map>
#include <optional>
#include <utility>

namespace heitml {
namespace {

constexpr Class regexClass("Regex");

struct Flag {
    std::string_view name;
    std::uint32_t option;
};

/// UTF and UCP are always on.
constexpr auto compileFlags = std::to_array<Flag>({
    {"CASELESS", PCRE2_CASELESS},
    {"DOTALL", PCRE2_DOTALL},
    {"MULTILINE", PCRE2_MULTILINE},
    {"EXTENDED", PCRE2_EXTENDED},
    {"ANCHORED", PCRE2_ANCHORED},
    {"ENDANCHORED", PCRE2_ENDANCHORED},
    {"DOLLAR_ENDONLY", PCRE2_DOLLAR_ENDONLY},
    {"UNGREEDY", PCRE2_UNGREEDY},
    {"DUPNAMES", PCRE2_DUPNAMES},
    {"FIRSTLINE", PCRE2_FIRSTLINE},
    {"NO_AUTO_CAPTURE", PCRE2_NO_AUTO_CAPTURE},
    {"NEWLINE_CR", PCRE2_NEWLINE_CR << Regex::newlineShift},
    {"NEWLINE_LF", PCRE2_NEWLINE_LF << Regex::newlineShift},
    {"NEWLINE_CRLF", PCRE2_NEWLINE_CRLF << Regex::newlineShift},
    {"NEWLINE_ANY", PCRE2_NEWLINE_ANY << Regex::newlineShift},
    {"NEWLINE_ANYCRLF", PCRE2_NEWLINE_ANYCRLF << Regex::newlineShift},
    {"BSR_UNICODE", PCRE2_BSR_UNICODE << Regex::breakShift},
    {"BSR_ANYCRLF", PCRE2_BSR_ANYCRLF << Regex::breakShift},
    {"JAVASCRIPT_COMPAT", PCRE2_ALT_BSUX | PCRE2_ALLOW_EMPTY_CLASS | PCRE2_MATCH_UNSET_BACKREF},
    {"EXTRA", 0},
    {"UTF", 0},
    {"UTF8", 0},
    {"UCP", 0},
});
constexpr auto matchFlags = std::to_array<Flag>({
    {"ANCHORED", PCRE2_ANCHORED},
    {"NOTBOL", PCRE2_NOTBOL},
    {"NOTEOL", PCRE2_NOTEOL},
    {"NOTEMPTY", PCRE2_NOTEMPTY},
    {"NOTEMPTY_ATSTART", PCRE2_NOTEMPTY_ATSTART},
});

std::uint32_t flagsArgument(const Call& call, std::size_t index, std::span<const Flag> known) {
    std::uint32_t options = 0;
    for (std::string_view rest = call.has(index) ? scannedArgument(call, index) : ""; !rest.empty();) {
        const std::string_view word = rest.substr(0, rest.find_first_of(", \t\r\n"));
        rest.remove_prefix(std::min(word.size() + 1, rest.size()));
        const auto flag =
            std::ranges::find_if(known, [&](const Flag& row) { return equalsIgnoringCase(row.name, word); });
        if (flag != known.end()) {
            options |= flag->option;
        } else if (!word.empty()) {
            NearestName nearest(word);
            for (const Flag& row : known)
                nearest.consider(row.name);
            call.fail(concat("parameter 'flags': there is no flag ", quote(word)), nearest.suggestion());
        }
    }
    return options;
}

class RegexCache final : public Part {
public:
    /// Null unless it was used lately, which is much quicker to tell.
    [[nodiscard]] Regex* findRecent(std::string_view pattern, std::uint32_t options) const {
        for (const Recent& recent : recent_)
            if (recent.size == pattern.size() && recent.regex != nullptr && recent.regex->isFor(pattern, options))
                return recent.regex;
        return nullptr;
    }
    /// Good until the next call.
    [[gnu::noinline]] Regex& get(std::string_view pattern, std::uint32_t options, Budget& budget) {
        Regex& regex = findOrCompile(pattern, options, budget);
        std::shift_right(recent_.begin(), recent_.end(), 1);
        recent_.front() = {pattern.size(), &regex};
        return regex;
    }

private:
    struct Recent {
        std::size_t size;
        Regex* regex;
    };

    Regex& findOrCompile(std::string_view pattern, std::uint32_t options, Budget& budget) {
        constexpr std::size_t mostEntries = 64;
        constexpr std::size_t longestPattern = 65536;
        if (pattern.size() > longestPattern)
            fail(concat("a pattern can have at most ", longestPattern, " bytes"));
        if (const auto known = entries_.find(std::pair(options, pattern)); known != entries_.end())
            return known->second;
        budget.checkTime();
        if (entries_.size() == mostEntries) {
            recent_ = {};
            entries_.clear();
        }
        return entries_.try_emplace({options, std::string(pattern)}, pattern, options, scratch_).first->second;
    }

    struct Order {
        using is_transparent = void;
        using Key = std::pair<std::uint32_t, std::string_view>;
        bool operator()(const Key& left, const Key& right) const { return left < right; }
    };
    Regex::Scratch scratch_;
    std::map<std::pair<std::uint32_t, std::string>, Regex, Order> entries_;
    std::array<Recent, 12> recent_{};
};

Regex& compiled(const Call& call, std::string_view parameter, std::string_view pattern, std::uint32_t options) {
    auto& cache = call.machine.host.kept<RegexCache>();
    call.heap.budget.spendOnBytes(pattern.size());
    if (Regex* const recent = cache.findRecent(pattern, options))
        return *recent;
    return *blamingParameter(call, parameter, [&] { return &cache.get(pattern, options, call.heap.budget); });
}

Regex& regexArgument(const Call& call, std::uint32_t moreOptions = 0) {
    if (call[0].isString())
        return compiled(call, "regex", call.text(0), moreOptions);
    const Object* const object = call[0].isObject() ? &call.object(0) : nullptr;
    if (object == nullptr || object->className() != regexClass.name || object->size() != 2 ||
        !(*object)[0].isString() || !(*object)[1].isSmallInteger())
        call.reject(0, "a pattern, or what regexcomp gave");
    // A page can change the object's fields.
    std::uint32_t allowed = 0;
    for (const Flag& flag : compileFlags)
        allowed |= flag.option;
    return compiled(call, "regex", (*object)[0].asString().view(),
                    (static_cast<std::uint32_t>((*object)[1].asSmallInteger()) & allowed) | moreOptions);
}

std::size_t findNext(const Call& call, Regex::Search& search, std::size_t offset = 0, std::uint32_t options = 0) {
    return blamingParameter(call, "regex", [&] { return search.next(offset, options); });
}

std::string_view textOf(std::string_view subject, std::optional<Regex::Group> group) {
    return group ? std::string_view(subject.data() + group->start, group->end - group->start) : std::string_view();
}

/// Calls `take` with each whole match, from the left.
template <class Take>
[[gnu::flatten]] void forEachMatch(const Call& call, Regex& regex, Take take) {
    Regex::Search search(regex, call.text(1), call.heap.budget);
    for (Regex::Group whole{0, 0}, last{1, 0};
         findNext(call, search, last.end, last.start == last.end ? PCRE2_NOTEMPTY_ATSTART : 0) > 0; last = whole) {
        whole = regex.group(0).value_or(last);
        whole.start = std::max(whole.start, last.end);
        take(whole);
    }
}

Value compileRegex(Call& call) {
    const std::uint32_t options = flagsArgument(call, 1, compileFlags);
    compiled(call, "pattern", call.text(0), options);
    Value result = makeObject(call.heap, &regexClass);
    result.asObject().set("pattern", call[0]);
    result.asObject().set("options", Value::integer(static_cast<std::int32_t>(options)));
    return result;
}

Value makeMatchArray(Call& call) {
    Value result = makeObject(call.heap);
    for (const std::string_view name : {"start", "end"}) {
        const Value positions = makeObject(call.heap);
        positions.asObject().resize(countArgument(call, 0));
        std::ranges::fill(positions.asObject().values(), Value::integer(0));
        result.asObject().set(name, positions);
    }
    return result;
}

Value execute(Call& call) {
    const std::uint32_t options = flagsArgument(call, 4, matchFlags);
    // PCRE2's machine code knows this option only at compile time.
    Regex& regex = regexArgument(call, options & PCRE2_ANCHORED);
    const String& subject = call.string(1);
    const auto positions = [&](std::string_view name) {
        const Value* const field = call.object(2).find(name);
        if (field == nullptr || !field->isObject())
            call.reject(2, "what createMatchArray gave");
        return *field;
    };
    const std::array ends{positions("start"), positions("end")};
    const std::size_t position = call.has(3) ? countArgument(call, 3) : 0;
    Regex::Search search(regex, subject.view(), call.heap.budget);
    const std::size_t found =
        position > subject.length() ? 0 : findNext(call, search, subject.offsetOf(position), options & ~PCRE2_ANCHORED);
    if (found == 0)
        return Value::null();
    const auto filled = static_cast<std::uint32_t>(
        std::min<std::size_t>({found, ends[0].asObject().size(), ends[1].asObject().size()}));
    for (std::uint32_t slot = 0; slot < filled; ++slot) {
        const std::optional<Regex::Group> group = regex.group(slot);
        for (std::size_t side = 0; side < ends.size(); ++side)
            ends[side].asObject()[slot] = Value::integer(
                group ? static_cast<std::int32_t>(subject.characterAt(side == 0 ? group->start : group->end)) : -1);
    }
    return Value::integer(static_cast<std::int32_t>(filled));
}

[[gnu::flatten]] Value matchGroups(Call& call) {
    Regex& regex = regexArgument(call);
    const std::string_view subject = call.text(1);
    Regex::Search search(regex, subject, call.heap.budget);
    if (findNext(call, search) == 0)
        return Value::null();
    Value result = makeObject(call.heap);
    result.asObject().reserve(regex.names().size());
    for (std::size_t number = 0; number < regex.names().size(); ++number) {
        const std::optional<Regex::Group> group = regex.group(number);
        Value text = group ? makeString(call.heap, textOf(subject, group)) : Value::null();
        const std::string& name = regex.names()[number];
        call.heap.budget.spend(regex.hasDuplicateNames() ? regex.names().size() : 1);
        if (name.empty() || (regex.hasDuplicateNames() && regex.numberOf(name) != number))
            result.asObject().append(std::move(text));
        else
            result.asObject().appendKeepingFirst(makeString(call.heap, name).asString(), std::move(text));
    }
    return result;
}

/// Takes the `1` or `{name}` after a dollar sign, and gives the group's number.
std::size_t takeGroup(const Call& call, const Regex& regex, std::string_view& rest) {
    const std::size_t count = regex.names().size();
    const bool isOneDigit = isDigit(rest.front()) && (rest.size() == 1 || !isDigit(rest[1]));
    if (const auto digit = static_cast<std::size_t>(rest.front() - '0'); isOneDigit && digit < count) {
        rest.remove_prefix(1);
        return digit;
    }
    const bool hasBraces = rest.starts_with('{');
    const std::size_t end = std::min(hasBraces ? rest.find('}') : rest.find_first_not_of("0123456789"), rest.size());
    const std::string_view name = hasBraces ? rest.substr(1, end - 1) : rest.substr(0, end);
    rest.remove_prefix(std::min(end + (hasBraces ? 1 : 0), rest.size()));
    std::size_t number = regex.numberOf(name);
    if (std::ranges::all_of(name, isDigit))
        std::from_chars(name.begin(), name.end(), number);
    if (name.empty() || number >= count)
        call.fail(concat("parameter 'replacement': the pattern has no group ", quote(name)),
                  "write $$ for a dollar sign, and ${1}0 for a group before a digit");
    return number;
}

/// Gathers a result on the stack, and takes memory only for a long one.
class ResultText {
public:
    explicit ResultText(Budget& budget) : budget_(budget) {} // NOLINT(*-member-init): written before it is read

    [[gnu::always_inline]] void append(std::string_view text) {
        if (text.size() > tail_.size() - tailSize_) [[unlikely]]
            return spill(text);
        copyBytes(tail_.data() + tailSize_, text);
        tailSize_ += text.size();
    }
    Value finish(Heap& heap) const { return String::join(heap, head_ ? head_->view() : "", {tail_.data(), tailSize_}); }

private:
    [[gnu::noinline]] void spill(std::string_view text) {
        if (!head_)
            head_.emplace(budget_, Language::Plain);
        head_->append({tail_.data(), std::exchange(tailSize_, 0)});
        head_->append(text);
    }

    Budget& budget_;
    std::optional<Sink> head_;
    std::size_t tailSize_ = 0;
    std::array<char, 512> tail_;
};

void appendExpanded(const Call& call, const Regex& regex, std::string_view rest, ResultText& result) {
    const std::string_view subject = call.text(1);
    while (!rest.empty()) {
        if (rest.front() != '$') {
            const std::string_view plain(rest.begin(), std::ranges::find(rest, '$'));
            result.append(plain);
            rest.remove_prefix(plain.size());
            continue;
        }
        rest.remove_prefix(1);
        if (!rest.empty() && (isDigit(rest.front()) || rest.front() == '{')) {
            result.append(textOf(subject, regex.group(takeGroup(call, regex, rest))));
        } else {
            result.append("$");
            rest.remove_prefix(rest.starts_with('$') ? 1 : 0);
        }
    }
}

Value replaceMatches(Call& call) {
    Regex& regex = regexArgument(call);
    const std::string_view subject = call.text(1);
    const std::string_view replacement = scannedArgument(call, 2);
    const bool isPlain = replacement.find('$') == std::string_view::npos;
    ResultText result(call.heap.budget);
    std::size_t done = 0;
    forEachMatch(call, regex, [&](Regex::Group whole) {
        result.append({subject.data() + done, whole.start - done});
        done = whole.end;
        call.heap.budget.spend(replacement.size());
        if (isPlain)
            result.append(replacement);
        else
            appendExpanded(call, regex, replacement, result);
    });
    result.append(subject.substr(done));
    return result.finish(call.heap);
}

Value splitAtMatches(Call& call) {
    Regex& regex = regexArgument(call);
    const std::string_view subject = call.text(1);
    Value pieces = makeObject(call.heap);
    std::size_t done = 0;
    forEachMatch(call, regex, [&](Regex::Group whole) {
        // An empty match separates only what has something on both sides.
        if (whole.start == whole.end && (whole.start == done || whole.end == subject.size()))
            return;
        pieces.asObject().append(makeString(call.heap, subject.substr(done, whole.start - done)));
        done = whole.end;
    });
    pieces.asObject().append(makeString(call.heap, subject.substr(done)));
    return pieces;
}

constexpr auto regexTable = std::to_array<Builtin>({
    {"regexcomp", "pattern, flags?", compileRegex},
    {"createMatchArray", "n", makeMatchArray},
    {"regexexec", "regex, s, match, position?, flags?", execute},
    {"regexmatch", "regex, s", matchGroups},
    {"regexreplace", "regex, s, replacement", replaceMatches},
    {"regexsplit", "regex, s", splitAtMatches},
});

} // namespace

BuiltinTable regexFunctions() {
    return regexTable;
}

} // namespace heitml
