#include "builtins/arguments.hpp"
#include "builtins/deep_copy.hpp"
#include "builtins/field_sort.hpp"
#include "builtins/groups.hpp"
#include "runtime/class.hpp"
#include "runtime/exact_numbers.hpp"
#include "runtime/members.hpp"
#include "runtime/operators.hpp"

#include <array>

namespace heitml {
namespace {

/// The index of the field that a name or an index stands for, or notFound.
std::uint32_t findKey(const Object& object, const Value& key) {
    if (key.isString())
        return object.indexOf(key.asString());
    const bool isInside = key.isSmallInteger() && static_cast<std::uint32_t>(key.asSmallInteger()) < object.size();
    return isInside ? static_cast<std::uint32_t>(key.asSmallInteger()) : Object::notFound;
}

/// The same for the first argument, with the meaning that the key has in `[ ]`.
std::uint32_t findEntryKey(const Call& call, const Value& key) {
    const bool isName = key.isNumber() && call.object(0).isDictionary() && call.rules().numbersNameEntries;
    return findKey(call.object(0), isName ? nameFor(call.heap, key) : key);
}

/// The field of the first argument that the second names.
std::uint32_t fieldArgument(const Call& call, bool isPosition = false) {
    const std::uint32_t index = isPosition ? findKey(call.object(0), call[1]) : findEntryKey(call, call[1]);
    if (index == Object::notFound)
        call.reject(1, concat("the name or index of a field (the object has ", call.object(0).size(), ")"));
    return index;
}

/// The third argument, as a name that no field of the first has but the one at `owner`. Null for no name.
const String* newNameArgument(const Call& call, std::uint32_t owner = Object::notFound) {
    if (!call.has(2))
        return nullptr;
    const std::uint32_t present = call.object(0).indexOf(call.string(2));
    if (present != Object::notFound && present != owner)
        call.fail(concat("parameter 'name': the object already has a field ", quote(call.text(2)),
                         ", and a duplicate name is not allowed"));
    return &call.string(2);
}

Value makeArray(Call& call) {
    Value array = makeObject(call.heap);
    array.asObject().resize(countArgument(call, 0));
    return array;
}

Value makeTuple(Call& call) {
    return Value::share(call.extras());
}

Value makeDictionary(Call& call) {
    Value dictionary = Object::makeDictionary(call.heap);
    if (call.has(0))
        dictionary.asObject().merge(walkedArgument(call, 0));
    return dictionary;
}

Value copy(Call& call) {
    return deepCopy(call.heap, call[0]);
}

Value resize(Call& call) {
    Object& object = call.object(0);
    const std::uint32_t size = countArgument(call, 1);
    if (call.has(2))
        object.reserve(countArgument(call, 2));
    object.resize(size);
    return {};
}

Value fieldName(Call& call) {
    const String* const name = call.object(0).nameAt(fieldArgument(call, true));
    return name != nullptr ? Value::share(*name) : Value::null();
}

Value fieldIndex(Call& call) {
    const Object& object = call.object(0);
    const std::uint32_t index = object.indexOf(call.string(1));
    return Value::integer(index == Object::notFound ? -1 : static_cast<std::int32_t>(index));
}

Value renameField(Call& call) {
    const std::uint32_t index = fieldArgument(call);
    call.object(0).setName(index, newNameArgument(call, index));
    return {};
}

Value assignField(Call& call) {
    const std::uint32_t index = fieldArgument(call);
    call.object(0).setName(index, newNameArgument(call, index));
    call.object(0)[index] = call[3];
    return {};
}

Value insertAt(const Call& call, std::uint32_t index) {
    const String* const name = newNameArgument(call);
    call.object(0).insertUnnamed(index, call[3]);
    call.object(0).setName(index, name);
    return {};
}

Value insertAfter(Call& call) {
    // `len(o) - 1` means the end of an empty object too.
    const bool isFirst = call.object(0).size() == 0 && call[1].isIdentical(Value::integer(-1));
    return insertAt(call, isFirst ? 0 : fieldArgument(call) + 1);
}

Value insertBefore(Call& call) {
    const std::uint32_t size = call.object(0).size();
    return insertAt(call, call[1].isIdentical(makeInteger(call.heap, size)) ? size : fieldArgument(call));
}

Value deleteField(Call& call) {
    Object& object = call.object(0);
    if (!call[1].isString() || !object.remove(call[1].asString()))
        object.remove(fieldArgument(call));
    return {};
}

Value assignFields(Call& call) {
    Object& target = call.object(0);
    const Object& source = walkedArgument(call, 1);
    for (std::uint32_t index = 0; index < source.size(); ++index) {
        if (const String* const name = source.nameAt(index)) {
            // A new name must not take the place that an unnamed field is about to fill.
            while (target.size() < source.size() && source.nameAt(target.size()) == nullptr &&
                   target.find(*name) == nullptr)
                target.append(Value::null());
            target.setFrom(source, index);
            continue;
        }
        if (index >= target.size())
            target.resize(std::size_t{index} + 1);
        target[index] = source[index];
    }
    return {};
}

Value sliceOf(const Object& object, std::uint32_t start, std::uint32_t count) {
    start = std::min(start, object.size());
    count = std::min(count, object.size() - start);
    object.heap().budget.spend(count);
    Value slice = makeObjectLike(object);
    slice.asObject().reserve(count);
    for (std::uint32_t index = start; index < start + count; ++index)
        slice.asObject().append(object.nameAt(index), object[index]);
    return slice;
}

Value slice(Call& call) {
    const Object& object = call.object(0);
    const std::uint32_t start = countArgument(call, 1);
    return sliceOf(object, start, call.has(2) ? countArgument(call, 2) : object.size());
}

Value merge(Call& call) {
    Value merged = sliceOf(call.object(0), 0, call.object(0).size());
    merged.asObject().merge(walkedArgument(call, 1));
    if (call.object(0).isJsonObject() && merged.asObject().size() == 0)
        merged.asObject().markAsJsonObject();
    return merged;
}

Value project(Call& call) {
    const Object& object = call.object(0);
    Value projection = makeObjectLike(object);
    const auto take = [&](const Value& key) {
        const std::uint32_t index = findEntryKey(call, key);
        if (index == Object::notFound)
            call.fail(concat("parameter 'name' must be the name of a field, not ", mention(key)));
        const String* const name = object.nameAt(index);
        if (name != nullptr && projection.asObject().hasSpelling(*name))
            call.fail(concat("parameter 'name': ", quote(name->view()), " is a duplicate name"));
        projection.asObject().append(name, object[index]);
    };
    take(call[1]);
    for (const Value& key : unnamedExtras(call))
        take(key);
    return projection;
}

Value appendValue(Call& call) {
    call.object(0).append(call[1]);
    return {};
}

Value appendValues(Call& call) {
    Object& object = call.object(0);
    const Object& other = walkedArgument(call, 1);
    // With room made first, the values stay where they are even if the two are one object.
    object.reserve(std::size_t{object.size()} + other.size());
    for (const Value& value : other.values())
        object.append(value);
    return {};
}

/// By the rules of `==`.
Value search(Call& call) {
    const Rules& rules = call.rules();
    const Object& object = call.object(0);
    for (std::uint32_t index = clampedArgument(call, 2); index < object.size(); ++index) {
        call.heap.budget.spend(1);
        if (const std::optional<bool> outcome =
                compareAcrossTypes(call.heap, rules, Relation::Equal, object[index], call[1]);
            outcome ? *outcome : areEqual(call.heap, object[index], call[1]))
            return makeInteger(call.heap, index);
    }
    return Value::integer(-1);
}

Value className(Call& call) {
    return makeString(call.heap, call.object(0).className());
}

const Class* classOf(const Value& value) {
    return value.isObject() ? value.asObject().objectClass() : nullptr;
}

Value isInstance(Call& call) {
    const std::string_view name = scannedArgument(call, 1);
    const Class* const own = classOf(call[0]);
    return Value::boolean((call[0].isObject() && sameName(name, "Object")) || (own != nullptr && own->isA(name)));
}

Value hasMethod(Call& call) {
    const std::string_view name = scannedArgument(call, 1);
    const Class* const own = classOf(call[0]);
    return Value::boolean(own != nullptr && own->findMethod(name).exists());
}

constexpr auto objectTable = std::to_array<Builtin>({
    {"array", "n", makeArray},
    {"tuple", "...", makeTuple},
    {"dictionary", "o?", makeDictionary},
    {"copy", "o", copy},
    {"resize", "o, size, capacity?", resize},
    {"fname", "o, index", fieldName},
    {"findex", "o, name", fieldIndex},
    {"TuName", "o, field, name", renameField},
    {"TuAssField", "o, field, name, value", assignField},
    {"TuAppField", "o, field, name, value", insertAfter},
    {"TuInsField", "o, field, name, value", insertBefore},
    {"TuDelField", "o, field", deleteField},
    {"TuAssign", "target, source", assignFields},
    {"TuMerge", "a, b", merge},
    {"TuProject", "o, name, ...", project},
    {"TuSlice", "o, start, count?", slice},
    {"ArAppend", "o, value", appendValue},
    {"ArConcat", "o, other", appendValues},
    {"ArSearch", "o, value, from?", search},
    {"TuFieldSort", "o, key?, descending?, byname?, collate?", sortFields},
    {"classname", "o", className},
    {"isa", "o, classname", isInstance},
    {"hasmethod", "o, name", hasMethod},
});

} // namespace

BuiltinTable objectFunctions() {
    return objectTable;
}

} // namespace heitml
