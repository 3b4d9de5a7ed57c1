#include "builtins/field_sort.hpp"

#include "runtime/decimals.hpp"
#include "runtime/exact_numbers.hpp"
#include "runtime/members.hpp"
#include "support/concat.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <cmath>
#include <compare>
#include <utility>
#include <vector>

namespace heitml {
namespace {

/// Kinds of value in ascending order. `<` is no order on a mixture or on NaN, and sorting needs one on everything.
enum class Rank : std::uint8_t { Null, Boolean, Number, NotANumber, String, Object };

Rank rankOf(const Value& value) {
    if (value.isString())
        return isSqlDecimalText(value) ? Rank::Number : Rank::String;
    if (value.isNumber())
        return std::isnan(value.asNumber()) ? Rank::NotANumber : Rank::Number;
    if (value.isObject())
        return Rank::Object;
    return value.isBoolean() ? Rank::Boolean : Rank::Null;
}

struct Entry {
    Value key;
    std::uint32_t index;
    Rank rank;
};

bool precedes(Budget& budget, const Entry& left, const Entry& right) {
    budget.spend(2);
    if (left.rank != right.rank)
        return left.rank < right.rank;
    if (left.rank == Rank::Number)
        return Value::areSmallIntegers(left.key, right.key) ? left.key.asSmallInteger() < right.key.asSmallInteger()
                                                            : std::is_lt(compareAmounts(left.key, right.key));
    if (left.rank == Rank::String) {
        budget.spendOnBytes(std::min(left.key.asString().size(), right.key.asString().size()));
        return left.key.asString().view() < right.key.asString().view();
    }
    return left.rank == Rank::Boolean && !left.key.asBoolean() && right.key.asBoolean();
}

/// Where `<` orders text against a number by value, so must a sort that meets both.
void readNumbersInText(Heap& heap, std::vector<Entry>& entries) {
    if (std::ranges::none_of(entries, [](const Entry& entry) { return entry.rank == Rank::Number; }))
        return;
    for (Entry& entry : entries)
        if (entry.rank == Rank::String)
            if (Value number = parsePlainDecimal(heap, entry.key.asString().view()); number.isDecimal())
                entry = {std::move(number), entry.index, Rank::Number};
}

Value nameKey(Heap& heap, const String* name) {
    return name != nullptr ? makeString(heap, foldName(name->view())) : Value::null();
}

Value collated(Heap& heap, const String& text) {
    heap.budget.require(text.size() * foldingBytesPerByte);
    heap.budget.spend(16 * (text.size() + 1));
    return makeString(heap, collationKey(text.view()));
}

/// A new object with the first argument's fields, by the call's key and direction.
Value inOrder(const Call& call, bool isByName, bool isCollated) {
    const Object& object = call.object(0);
    if (call.has(1) && !call[1].isString() && !call[1].isInteger())
        call.reject(1, "a name or an index");
    const bool isDescending = call.has(2) && call.boolean(2);
    if (isByName && call.has(1))
        call.reject(1, "null when 'byname' is true");

    Budget& budget = call.heap.budget;
    Reservation scratch(budget);
    scratch.add(object.size() * sizeof(Entry) * 3 / 2); // stable_sort takes a buffer of half the size.
    std::vector<Entry> entries;
    entries.reserve(object.size());
    for (std::uint32_t index = 0; index < object.size(); ++index) {
        Value key = isByName ? nameKey(call.heap, object.nameAt(index)) : keyedValue(call, index);
        const Rank rank = rankOf(key);
        entries.push_back({std::move(key), index, rank});
    }
    if (call.rules().textComparesByValue)
        readNumbersInText(call.heap, entries);
    for (Entry& entry : entries)
        if (isCollated && entry.rank == Rank::String)
            entry.key = collated(call.heap, entry.key.asString());
    std::stable_sort(entries.begin(), entries.end(), [&](const Entry& left, const Entry& right) {
        return isDescending ? precedes(budget, right, left) : precedes(budget, left, right);
    });
    Value sorted = makeObjectLike(object);
    sorted.asObject().reserve(entries.size());
    for (const Entry& entry : entries)
        sorted.asObject().append(object.nameAt(entry.index), object[entry.index]);
    return sorted;
}

} // namespace

Value keyedValue(const Call& call, std::uint32_t index) {
    const Value& value = call.object(0)[index];
    if (!call.has(1))
        return value;
    Value key = value.isObject() ? findIndex(call.heap, value, call[1]) : Value();
    if (key.isUndefined())
        call.reject(1, concat("a field of every value (the one at index ", index, " lacks it)"));
    return key;
}

Value sortFields(Call& call) {
    const Value holder = inOrder(call, call.has(3) && call.boolean(3), call.has(4) && call.boolean(4));
    Object& sorted = holder.asObject();
    Object& object = call.object(0);
    object.resize(0);
    for (std::uint32_t index = 0; index < sorted.size(); ++index)
        object.append(sorted.nameAt(index), std::move(sorted[index]));
    return {};
}

Value sortedCopy(Call& call) {
    return inOrder(call, false, call.has(3) && call.boolean(3));
}

} // namespace heitml
