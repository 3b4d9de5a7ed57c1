#include "runtime/members.hpp"

#include "runtime/host.hpp"
#include "runtime/object.hpp"
#include "runtime/operators.hpp"
#include "runtime/value_text.hpp"
#include "support/failure.hpp"
#include "support/habits.hpp"
#include "support/numbers.hpp"
#include "support/unicode.hpp"

#include <utility>

namespace heitml {
namespace {

[[noreturn]] void failNoObject(const Value& holder, const String& name) {
    const std::string habit = habitHint(Habit::Member, name.view());
    fail(concat("Type error in expression: '.' needs an object for the field ", quote(name.view()), ", not ",
                mention(declared(holder))),
         habit.empty() && holder.isString() ? "to join text, write a + b" : habit);
}

[[noreturn]] void failNoField(const Object& object, const String& name) {
    constexpr std::uint32_t mostCandidates = 200;
    NearestName nearest(name.view());
    for (std::uint32_t index = 0; index < std::min(object.size(), mostCandidates); ++index)
        if (const String* const candidate = object.nameAt(index))
            nearest.consider(candidate->view());
    // A record may well lack a field `size`, but a list is asked for it by habit.
    std::string hint = object.hasNamedField() ? nearest.suggestion() : habitHint(Habit::Member, name.view());
    if (hint.empty() && object.hasNamedField() && name.view() == "length")
        hint = habitHint(Habit::Member, name.view());
    fail(concat("the object has no field ", quote(name.view())),
         hint.empty() ? "if it may be missing, put a fallback after it, as in ff.page ?? 1" : hint);
}

/// An object that is empty or has names was hardly meant as a list.
std::string adviceForPosition(const Value& holder) {
    if (!holder.isObject() || (holder.asObject().size() > 0 && !holder.asObject().hasNamedField()))
        return {};
    return concat("a number in brackets is a position; to keep things by an id, write o[string(id)]",
                  holder.asObject().heap().rules.numbersNameEntries ? ", or start with o = dictionary()" : "");
}

[[noreturn]] void failIndex(const Value& holder, const Value& key) {
    declared(holder);
    declared(key);
    if (holder.isObject() && key.isString())
        failNoField(holder.asObject(), key.asString());
    if ((holder.isObject() || holder.isString()) && key.isInteger())
        fail(concat("the index ", key.asInteger(), " is out of range for ",
                    holder.isObject() ? "an object" : "a string", " of length ", lengthOf(holder)),
             adviceForPosition(holder));
    fail(concat("Type error in expression: '[ ]' cannot take ", holder.typeName(), " and ", key.typeName()),
         adviceForInteger(key));
}

/// Null when there is no such field. The site learns only a shared shape, which is sure not to change.
Value* locateField(const Object& object, FieldSite& site) {
    if (!object.shape()->isShared())
        return object.peek(*site.name);
    const std::uint32_t index = object.indexOf(*site.name);
    if (index == Object::notFound)
        return nullptr;
    site.shape = object.shape();
    site.index = index;
    return &object.knownField(index);
}

struct PositionWarning final : Part {
    bool isGiven = false;
};

/// A page that gives a dictionary of ids an integer means the name, and would get whatever stands at that position.
void warnIfNamesAreNumbers(Host& host, const Object& dictionary, const Value& key) {
    const String* const name = dictionary.shape()->nameAt(0);
    if (name != nullptr && name->size() <= longestInteger && parseInteger(name->view()) &&
        !std::exchange(host.state<PositionWarning>().isGiven, true))
        host.warn(concat(mention(key),
                         " is a position in this dictionary, whose names are digits; for the name, write string(",
                         key.asInteger(), ")"));
}

/// The library walks a page's objects by position, whatever they are.
bool namesEntry(const Function& code, const Value& holder, const Value& key) {
    if (!key.isNumber() || !holder.isObject() || !holder.asObject().isDictionary() || code.isLibrary)
        return false;
    const Heap& heap = holder.asObject().heap();
    if (!heap.rules.numbersNameEntries && key.isInteger() && heap.host != nullptr)
        warnIfNamesAreNumbers(*heap.host, holder.asObject(), key);
    return heap.rules.numbersNameEntries;
}

} // namespace

Value findField(const Value& holder, FieldSite& site) {
    const Value* const field = holder.isObject() ? locateField(holder.asObject(), site) : nullptr;
    return field != nullptr ? *field : Value();
}

Value getField(const Value& holder, FieldSite& site) {
    Value value = findField(holder, site);
    if (!value.isUndefined())
        return value;
    if (!holder.isObject())
        failNoObject(holder, *site.name);
    failNoField(holder.asObject(), *site.name);
}

void setField(const Value& holder, FieldSite& site, const Value& value) {
    if (!holder.isObject())
        failNoObject(holder, *site.name);
    Object& object = holder.asObject();
    const Shape* const before = object.shape();
    if (before == site.shapeWithout && object.size() == before->size())
        return object.appendWithShape(site.shapeWith, declared(value));
    if (Value* const field = locateField(object, site)) {
        *field = declared(value);
        return;
    }
    object.append(site.name, declared(value));
    if (object.shape()->isShared()) {
        site.shapeWithout = before;
        site.shapeWith = object.shape();
    }
}

Value findIndex(Heap& heap, const Value& holder, const Value& key) {
    if (holder.isObject() && key.isString()) {
        const Value* const field = holder.asObject().peek(key.asString());
        return field != nullptr ? *field : Value();
    }
    if (!key.isSmallInteger() || key.asSmallInteger() < 0)
        return {};
    const auto index = static_cast<std::uint32_t>(key.asSmallInteger());
    if (holder.isObject())
        return index < holder.asObject().size() ? holder.asObject()[index] : Value();
    if (!holder.isString())
        return {};
    const String& string = holder.asString();
    const std::size_t start = string.offsetOf(index);
    if (start == string.size())
        return {};
    return makeString(heap, string.view().substr(start, decodeCharacter(string.view(), start).size));
}

Value getIndex(Heap& heap, const Value& holder, const Value& key) {
    Value value = findIndex(heap, holder, key);
    if (value.isUndefined())
        failIndex(holder, key);
    return value;
}

void setIndex(const Value& holder, const Value& key, const Value& value) {
    if (holder.isString())
        fail("a character of a string cannot be assigned", "build a new string with substring()");
    if (!holder.isObject())
        failIndex(holder, key);
    Object& object = holder.asObject();
    if (key.isString())
        return object.set(key.asString(), declared(value));
    if (!key.isSmallInteger() || static_cast<std::uint32_t>(key.asSmallInteger()) > object.size())
        failIndex(holder, key);
    if (const auto index = static_cast<std::uint32_t>(key.asSmallInteger()); index < object.size())
        object[index] = declared(value);
    else
        object.append(declared(value));
}

Value nameFor(Heap& heap, const Value& key) {
    Sink text(heap.budget, Language::Plain);
    if (!key.isString())
        appendText(text, key, Format());
    return makeString(heap, key.isString() ? key.asString().view() : text.view());
}

Value findEntry(const Function& code, Heap& heap, const Value& holder, const Value& key) {
    return namesEntry(code, holder, key) ? findIndex(heap, holder, nameFor(heap, key)) : findIndex(heap, holder, key);
}

Value getEntry(const Function& code, Heap& heap, const Value& holder, const Value& key) {
    return namesEntry(code, holder, key) ? getIndex(heap, holder, nameFor(heap, key)) : getIndex(heap, holder, key);
}

void setEntry(const Function& code, const Value& holder, const Value& key, const Value& value) {
    if (namesEntry(code, holder, key))
        return setIndex(holder, nameFor(holder.asObject().heap(), key), value);
    setIndex(holder, key, value);
}

} // namespace heitml
