// Everyday work on lists, such as a query's rows. Each function gives a new value, and leaves its argument alone.
#include "builtins/arguments.hpp"
#include "builtins/field_sort.hpp"
#include "builtins/groups.hpp"
#include "runtime/decimals.hpp"
#include "runtime/exact_numbers.hpp"
#include "runtime/machine.hpp"
#include "runtime/members.hpp"
#include "runtime/operators.hpp"

#include <array>

namespace heitml {
namespace {

Value reversedCopy(Call& call) {
    const Object& list = walkedArgument(call, 0);
    Value result = makeObjectLike(list);
    result.asObject().reserve(list.size());
    for (std::uint32_t index = list.size(); index-- > 0;)
        result.asObject().append(list.nameAt(index), list[index]);
    return result;
}

/// Null is left out, as SQL's sum does.
Value sumOf(Call& call) {
    Value total = Value::integer(0);
    for (std::uint32_t index = 0, size = walkedArgument(call, 0).size(); index < size; ++index) {
        Value value = keyedValue(call, index);
        if (isSqlDecimalText(value))
            if (Value number = parsePlainDecimal(call.heap, value.asString().view()); number.isDecimal())
                value = std::move(number);
        if (value.isNumber())
            call.machine.addNumber(total, value);
        else if (!value.isNull())
            call.fail(concat("the value at index ", index, " must be a number, not ", mention(value)),
                      value.isObject() ? "name the field to add, as in sum(rows, \"price\")"
                                       : "convert it first, with integer() or decimal()");
    }
    return total;
}

/// What leads to each field in brackets: its name, or else its index.
Value keysOf(Call& call) {
    const Object& object = walkedArgument(call, 0);
    Value result = makeObject(call.heap);
    result.asObject().reserve(object.size());
    for (std::uint32_t index = 0; index < object.size(); ++index) {
        const String* const name = object.nameAt(index);
        result.asObject().append(name != nullptr ? Value::share(*name) : makeInteger(call.heap, index));
    }
    return result;
}

void requireKey(const Call& call) {
    if (!call.has(1))
        call.reject(1, "a name or an index");
}

Value pluckFields(Call& call) {
    requireKey(call);
    const std::uint32_t size = walkedArgument(call, 0).size();
    Value result = makeObject(call.heap);
    result.asObject().reserve(size);
    for (std::uint32_t index = 0; index < size; ++index)
        result.asObject().append(keyedValue(call, index));
    return result;
}

/// A dictionary, so that the groups `aB` and `Ab` stay apart.
Value groupRows(Call& call) {
    requireKey(call);
    const Object& rows = walkedArgument(call, 0);
    Value result = Object::makeDictionary(call.heap);
    Object& groups = result.asObject();
    for (std::uint32_t index = 0; index < rows.size(); ++index) {
        const Value key = keyedValue(call, index);
        if (key.isObject())
            call.fail(concat("the value at index ", index, " has an object in that field, which cannot name a group"));
        const Value name = key.isNull() ? makeString(call.heap, "") : nameFor(call.heap, key);
        call.heap.budget.spendOnBytes(name.asString().size());
        if (groups.find(name.asString()) == nullptr)
            groups.append(&name.asString(), makeObject(call.heap));
        groups.find(name.asString())->asObject().append(rows[index]);
    }
    return result;
}

constexpr auto listTable = std::to_array<Builtin>({
    {"sorted", "o, key?, descending?, collate?", sortedCopy},
    {"reversed", "o", reversedCopy},
    {"sum", "o, key?", sumOf},
    {"keys", "o", keysOf},
    {"pluck", "o, key", pluckFields},
    {"groupby", "o, key", groupRows},
});

} // namespace

BuiltinTable listFunctions() {
    return listTable;
}

} // namespace heitml
