#include "engine/embedding.hpp"

#include "compiler/generator.hpp"
#include "runtime/exact_numbers.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/numbers.hpp"
#include "syntax/lexer.hpp"
#include "syntax/parse_state.hpp"

#include <stdexcept>
#include <utility>

namespace heitml {
namespace {

constexpr unsigned deepestData = 512;

void checkDepth(unsigned depth) {
    if (depth > deepestData)
        fail(concat("data that passes to or from the program cannot hold itself, or be nested deeper than ",
                    deepestData, " levels"));
}

Value valueFrom(Heap& heap, const Data& data, unsigned depth);

Value objectFrom(Heap& heap, const DataObject& fields, unsigned depth) {
    checkDepth(depth);
    heap.budget.spend(fields.size());
    Value result = makeObject(heap);
    for (const DataField& field : fields) {
        Value value = valueFrom(heap, field.value, depth);
        const Value name = makeString(heap, field.name);
        const bool keepsName = !field.name.empty() && !result.asObject().hasSpelling(name.asString());
        result.asObject().append(keepsName ? &name.asString() : nullptr, std::move(value));
    }
    return result;
}

Value valueFrom(Heap& heap, const Data& data, unsigned depth) {
    if (const auto* const truth = std::get_if<bool>(&data))
        return Value::boolean(*truth);
    if (const auto* const integer = std::get_if<int>(&data))
        return Value::integer(*integer);
    if (const auto* const real = std::get_if<double>(&data))
        return Value::real(*real);
    if (const auto* const text = std::get_if<std::string>(&data))
        return makeString(heap, *text);
    if (const auto* const fields = std::get_if<DataObject>(&data))
        return objectFrom(heap, *fields, depth + 1);
    return Value::null();
}

/// An object that is referred to twice is copied twice, so the copy can be far larger than the value.
Data dataFrom(const Value& value, Reservation& memory, unsigned depth) {
    if (value.isBoolean())
        return value.asBoolean();
    if (value.isSmallInteger())
        return value.asSmallInteger();
    // Programs visit all the types of Data, so it can get no new one for decimals, or for integers of 64 bits.
    if (value.isDecimal()) {
        memory.add(Decimal::longestShortText + value.asDecimal().size);
        return std::string(textOfNumber(value).view());
    }
    if (value.isInteger() && (value.asInteger() < -largestExact || value.asInteger() > largestExact))
        return concat(value.asInteger());
    if (value.isNumber())
        return value.asNumber();
    const auto copy = [&](const String& text) {
        memory.add(text.size());
        return std::string(text.view());
    };
    if (value.isString())
        return copy(value.asString());
    if (!value.isObject())
        return nullptr;
    checkDepth(depth + 1);
    const Object& object = value.asObject();
    object.heap().budget.spend(object.size());
    memory.add(object.size() * sizeof(DataField));
    DataObject fields(object.size());
    for (std::uint32_t index = 0; index < object.size(); ++index) {
        const String* const name = object.nameAt(index);
        fields[index] = {name != nullptr ? copy(*name) : "", dataFrom(object[index], memory, depth + 1)};
    }
    return fields;
}

/// Names that start with `_` are the library's.
bool isName(std::string_view text) {
    return !text.empty() && !text.starts_with('_') && identifierEnd(text, 0) == text.size();
}

std::size_t countParameters(std::string_view list) {
    Variables seen;
    for (std::size_t start = 0; !list.empty() && start <= list.size();) {
        const std::size_t end = std::min(list.find(',', start), list.size());
        std::string_view word = trimSpace(list.substr(start, end - start));
        word.remove_suffix(word.ends_with('?') ? 1 : 0);
        if (!isName(word) || seen.has(word) || seen.names().size() == mostParameters)
            throw std::invalid_argument(
                concat(quote(list), " is not a list of up to ", mostParameters, " different parameter names"));
        seen.slotOf(word);
        start = end + 1;
    }
    return seen.names().size();
}

} // namespace

Value objectFrom(Heap& heap, const DataObject& fields) {
    return objectFrom(heap, fields, 1);
}

EmbeddedFunction::EmbeddedFunction(std::string functionName, std::string parameterList, Engine::Callback callback)
    : Builtin{{}, {}, invoke}, name_(std::move(functionName)), parameters_(std::move(parameterList)),
      parameterCount_(countParameters(parameters_)), callback_(std::move(callback)) {
    if (!isName(name_) || isIntrinsic(name_))
        throw std::invalid_argument(concat(quote(name_), " cannot name a function"));
    if (!callback_)
        throw std::invalid_argument(concat("the function ", quote(name_), " has no callback"));
    name = name_;
    parameters = parameters_;
}

Value EmbeddedFunction::invoke(Call& call) {
    const auto& function = static_cast<const EmbeddedFunction&>(call.builtin());
    Reservation memory(call.heap.budget);
    std::vector<Data> arguments(function.parameterCount_);
    for (std::size_t index = 0; index < arguments.size(); ++index)
        arguments[index] = dataFrom(call[index], memory, 0);
    Data result;
    try {
        result = function.callback_(arguments);
    } catch (const std::bad_variant_access&) {
        call.fail("an argument has the wrong type");
    } catch (const std::exception& exception) {
        call.fail(exception.what());
    } catch (...) {
        call.fail("the program's function failed");
    }
    call.heap.budget.checkTime();
    return valueFrom(call.heap, result, 0);
}

} // namespace heitml
