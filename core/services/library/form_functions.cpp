// What the form library needs and the language lacks: copies and digests of objects, and a browser's patterns.
#include "builtins/regex.hpp"
#include "runtime/class.hpp"
#include "runtime/machine.hpp"
#include "runtime/object.hpp"
#include "runtime/value_text.hpp"
#include "services/library/browser_pattern.hpp"
#include "services/library/groups.hpp"
#include "support/concat.hpp"
#include "support/digest.hpp"
#include "support/failure.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace heitml {
namespace {

/// The target keeps its identity, and gets the class and the fields of the source.
void assimilate(Object& target, const Object& source) {
    if (&target == &source)
        return;
    target.heap().budget.spend(std::size_t{source.size()} + target.size());
    target.resize(0);
    target.setClass(source.objectClass());
    target.merge(source);
}

/// Empty for a field without one.
std::string_view fieldName(const Object& object, std::uint32_t index) {
    return object.nameAt(index) != nullptr ? object.nameAt(index)->view() : "";
}

Value become(Call& call) {
    assimilate(call.object(0), call.object(1));
    return {};
}

Value shallowCopy(Call& call) {
    Value copy = makeObject(call.heap);
    assimilate(copy.asObject(), call.object(0));
    return copy;
}

/// Spells out a value so that equal data gives equal text, in any request. It does not recurse, and takes cycles.
class Spelling {
public:
    explicit Spelling(Budget& budget) : budget_(budget), memory_(budget) {}

    std::string_view of(const Value& value) {
        add(value);
        for (std::size_t next = 0; next < objects_.size(); ++next) // NOLINT(modernize-loop-convert): it grows
            addFields(*objects_[next]);
        return text_;
    }

private:
    void addText(char kind, std::string_view text) {
        constexpr std::size_t longestInFull = 64;
        budget_.spendOnBytes(text.size());
        memory_.add(4 * longestInFull);
        text_ += concat(kind, text.size(), ':');
        text_ += text.size() > longestInFull ? digestOf(text) : std::string(text);
    }

    void add(const Value& value) {
        constexpr std::size_t longestNumber = 1000;
        if (value.isString())
            return addText('s', value.asString().view());
        if (!value.isObject())
            return addText('v', describeValue(value, longestNumber));
        const auto [known, isNew] = numbers_.try_emplace(&value.asObject(), objects_.size());
        if (isNew)
            objects_.push_back(&value.asObject());
        addText('o', concat(known->second));
    }

    /// The page and a component's private fields hold the library's own books, which change with each request.
    void addFields(const Object& object) {
        const Class* const objectClass = object.objectClass();
        addText('c', object.className());
        if (objectClass != nullptr && objectClass->isPage)
            return;
        for (std::uint32_t index = 0; index < object.size(); ++index) {
            const std::string_view name = fieldName(object, index);
            if (objectClass != nullptr && name.starts_with('_'))
                continue;
            addText('n', name);
            add(object[index]);
        }
    }

    Budget& budget_;
    Reservation memory_;
    std::string text_;
    std::vector<const Object*> objects_;
    std::unordered_map<const Object*, std::size_t> numbers_;
};

Value digestOfValue(Call& call) {
    constexpr std::size_t digits = 20;
    return makeString(call.heap, digestOf(Spelling(call.heap.budget).of(call[0])).substr(0, digits));
}

/// Whether one could stand for the other. An object that a page put into an object of one of the classes that
/// `holders` names must be the very same, since a hook may change it. What nests deeper than the library's own objects
/// counts as different.
bool isAlike(const Value& first, const Value& second, std::span<const Value> holders, unsigned depth) {
    constexpr unsigned deepest = 8;
    if (first.isIdentical(second))
        return true;
    if (first.isString() && second.isString())
        return first.asString().view() == second.asString().view();
    if (!first.isObject() || !second.isObject() || depth == deepest)
        return false;
    const Object& one = first.asObject();
    const Object& other = second.asObject();
    const Class* const objectClass = one.objectClass();
    if (objectClass != other.objectClass() || one.size() != other.size())
        return false;
    one.heap().budget.spend(one.size());
    const bool holdsState = objectClass != nullptr && std::ranges::any_of(holders, [&](const Value& name) {
                                return name.isString() && objectClass->isA(name.asString().view());
                            });
    for (std::uint32_t index = 0; index < one.size(); ++index) {
        const std::string_view name = fieldName(one, index);
        const bool isState = holdsState && name != "ff" && !name.starts_with('_');
        if (name != fieldName(other, index) ||
            !isAlike(one[index], other[index], holders, isState ? deepest : depth + 1))
            return false;
    }
    return true;
}

Value areAlike(Call& call) {
    return Value::boolean(isAlike(call[0], call[1], call.has(2) ? call.object(2).values() : std::span<Value>(), 0));
}

/// A browser ignores a pattern that it cannot read. Here that holds only for one that PCRE2 cannot read either, so that
/// a slip which a browser takes amiss, such as an unescaped `-` in a class, still guards the field.
Value matchesPattern(Call& call) {
    constexpr std::size_t longestPattern = 65536;
    const std::string_view pattern = call.text(0);
    if (pattern.size() > longestPattern)
        fail(concat("a field's pattern can have at most ", longestPattern, " bytes"));
    call.heap.budget.spend(pattern.size());
    const std::string translated = translateBrowserPattern(pattern);
    Regex::Scratch scratch;
    std::optional<Regex> regex;
    try {
        regex.emplace(translated, PCRE2_ANCHORED | PCRE2_ENDANCHORED, scratch);
    } catch (const Failure& failure) {
        const std::string_view message = failure.error.message;
        const std::string_view cause = message.substr(message.rfind(": ") + 2);
        for (const std::string_view limit : {"lookbehind", "property", "too large", "too big", "too deeply"})
            if (cause.find(limit) != std::string_view::npos)
                fail(concat("the field's pattern ", quote(pattern), " cannot be checked on the server: ", cause));
        call.machine.host.warn(concat("the field's pattern ", quote(pattern), " is ignored, as in a browser: ", cause));
        return Value::boolean(true);
    }
    return Value::boolean(Regex::Search(*regex, call.text(1), call.heap.budget).next(0, 0) > 0);
}

constexpr auto formTable = std::to_array<Builtin>({
    {"_become", "target, source", become},
    {"_shallowcopy", "o", shallowCopy},
    {"_digestof", "value", digestOfValue},
    {"_isalike", "first, second, holders?", areAlike},
    {"_matchespattern", "pattern, text", matchesPattern},
});

} // namespace

BuiltinTable formFunctions() {
    return formTable;
}

} // namespace heitml
