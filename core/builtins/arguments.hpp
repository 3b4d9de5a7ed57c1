// Readers for kinds of argument that several groups of functions take.
#pragma once

#include "runtime/builtin.hpp"
#include "support/failure.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>

namespace heitml {

/// An integer, raised to 0 if it is negative; 0 too when it is left out. No string or object is longer than the largest
/// integer of 32 bits, which therefore stands for all larger ones.
inline std::uint32_t clampedArgument(const Call& call, std::size_t index) {
    constexpr std::int64_t largest = std::numeric_limits<std::int32_t>::max();
    return call.has(index) ? static_cast<std::uint32_t>(std::clamp<std::int64_t>(call.integer64(index), 0, largest))
                           : 0;
}

/// The same for an integer that must not be negative.
inline std::uint32_t countArgument(const Call& call, std::size_t index) {
    if (call.integer64(index) < 0)
        call.reject(index, "0 or more");
    return clampedArgument(call, index);
}

/// A string that the function is going to pass over once, which counts against maxtime.
inline std::string_view scannedArgument(const Call& call, std::size_t index) {
    call.heap.budget.spendOnBytes(call.text(index).size());
    return call.text(index);
}

/// For a function whose result is its string argument. The page has asked for text, so the text of a decimal from SQL
/// becomes plain.
inline Value unchangedText(const Call& call, std::size_t index) {
    return call.string(index).kind() == StringKind::SqlDecimal ? makeString(call.heap, call.text(index)) : call[index];
}

/// An object whose fields the function is going to walk, which counts against maxtime.
inline Object& walkedArgument(const Call& call, std::size_t index) {
    call.heap.budget.spend(call.object(index).size());
    return call.object(index);
}

/// What `...` took, for a function that has no use for further keywords.
inline std::span<Value> unnamedExtras(const Call& call) {
    const Object& extras = call.extras();
    for (std::uint32_t index = 0; index < extras.size(); ++index)
        if (const String* const keyword = extras.nameAt(index))
            call.fail(concat("there is no parameter ", quote(keyword->view())));
    return extras.values();
}

/// Runs code that does not know who called it, and puts the function's name before its errors.
template <class Action>
auto blamingFunction(const Call& call, Action action) {
    try {
        return action();
    } catch (Failure& failure) {
        failure.error.message.insert(0, concat(call.builtin().name, ": "));
        throw;
    }
}

/// The same, with the parameter's name too.
template <class Action>
auto blamingParameter(const Call& call, std::string_view parameter, Action action) {
    try {
        return action();
    } catch (Failure& failure) {
        failure.error.message.insert(0, concat(call.builtin().name, ": parameter '", parameter, "': "));
        throw;
    }
}

} // namespace heitml
