// Functions written in C++. One table row declares a function; the compiler and the binder take its name, keywords and
// arity from there, and Call takes the words for its messages from there.
#pragma once

#include "runtime/bytecode.hpp"
#include "runtime/object.hpp"

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace heitml {

class Call;
class Machine;

struct Builtin {
    /// `_name` is for the library alone, and `<name>` does the work of that tag.
    std::string_view name;
    /// Such as "s, start, count?". A `?` makes one optional; a last `...` takes any further arguments.
    std::string_view parameters;
    /// Gives Value() for no result.
    Value (*run)(Call& call);
    bool usesSession = false;
};

using BuiltinTable = std::span<const Builtin>;
using BuiltinGroup = BuiltinTable (*)();

/// The arguments of one call, by the index of their parameter. The typed readers fail with the names of the function
/// and the parameter.
class Call {
public:
    Call(Machine& runningMachine, Heap& requestHeap, const Function& function, Value* arguments)
        : machine(runningMachine), heap(requestHeap), function_(function), arguments_(arguments) {}

    [[nodiscard]] const Builtin& builtin() const { return *function_.builtin; }
    /// Those of the file that the call stands in.
    [[nodiscard]] const Rules& rules() const;

    /// Undefined for an optional parameter that was left out.
    const Value& operator[](std::size_t index) const { return arguments_[index]; }
    /// Given, and not null.
    [[nodiscard]] bool has(std::size_t index) const { return !arguments_[index].isAbsent(); }

    [[nodiscard]] const String& string(std::size_t index) const {
        return require(index, arguments_[index].isString(), "a string").asString();
    }
    [[nodiscard]] std::string_view text(std::size_t index) const { return string(index).view(); }
    /// Refuses an integer past 32 bits.
    [[nodiscard]] std::int32_t integer(std::size_t index) const {
        if (!arguments_[index].isSmallInteger()) [[unlikely]]
            reject(index, arguments_[index].isInteger() ? "an integer of at most 32 bits" : "an integer");
        return arguments_[index].asSmallInteger();
    }
    [[nodiscard]] std::int64_t integer64(std::size_t index) const {
        return require(index, arguments_[index].isInteger(), "an integer").asInteger();
    }
    [[nodiscard]] double number(std::size_t index) const {
        return require(index, arguments_[index].isNumber(), "a number").asNumber();
    }
    [[nodiscard]] bool boolean(std::size_t index) const {
        return require(index, arguments_[index].isBoolean(), "true or false").asBoolean();
    }
    [[nodiscard]] Object& object(std::size_t index) const {
        return require(index, arguments_[index].isObject(), "an object").asObject();
    }
    [[nodiscard]] bool hasExtras() const { return !arguments_[function_.extras].isUndefined(); }
    /// What `...` took: a field for each argument, named if it had a keyword.
    [[nodiscard]] Object& extras() const;

    /// "NAME: parameter 'P' must be EXPECTED, not ...", which goes on to describe the argument.
    [[noreturn]] void reject(std::size_t index, std::string_view expected) const;
    /// "NAME: MESSAGE".
    [[noreturn]] void fail(std::string_view message, std::string suggestion = {}) const;

    Machine& machine;
    Heap& heap;

private:
    const Value& require(std::size_t index, bool isRight, std::string_view expected) const { // NOLINT(*-nodiscard)
        if (!isRight) [[unlikely]]
            reject(index, expected);
        return arguments_[index];
    }

    const Function& function_;
    Value* arguments_;
};

} // namespace heitml
