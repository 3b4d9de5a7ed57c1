#include "runtime/query_fields.hpp"

#include "runtime/class.hpp"
#include "support/concat.hpp"
#include "support/failure.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>

namespace heitml {
namespace {

[[noreturn]] void refuseInQuery(std::string_view name, std::string_view cause) {
    fail(concat("<?>: the field ", quote(name), " cannot stand in a query, since ", cause),
         "leave it out, or turn it into text with tojson");
}

bool hasListMark(std::string_view name) {
    return name.ends_with("[]") || name.ends_with('.');
}

/// Only the second edition reads `name[]` as a list, but most other programs know only that.
std::string nameOfItems(std::string_view name, const Rules& rules) {
    return concat(name, hasListMark(name) ? "" : rules.listsPrintWithBrackets ? "[]" : ".");
}

} // namespace

void forEachQueryField(std::string_view name, const Object& object, const Rules& rules, const QueryFieldTaker& take) {
    // What `ff` takes. It also ends a cycle.
    constexpr std::ptrdiff_t mostDots = 32;
    if (std::ranges::count(name, '.') >= mostDots)
        refuseInQuery(name, concat("it is nested deeper than the limit of ", mostDots, " levels"));
    if (object.objectClass() != nullptr && !object.objectClass()->name.empty())
        refuseInQuery(name, concat("it is of the class ", object.className()));
    if (name.empty() || name.starts_with('.'))
        refuseInQuery(name, "its name is empty or starts with a dot");
    Budget& budget = object.heap().budget;
    for (std::uint32_t index = 0; index < object.size(); ++index) {
        const Value& value = object[index];
        budget.spend(name.size() + 8);
        if (object.nameAt(index) == nullptr) {
            if (value.isObject())
                refuseInQuery(name, "it is a list with an object in it");
            take(nameOfItems(name, rules), value);
            continue;
        }
        const std::string_view step = object.nameAt(index)->view();
        Reservation memory(budget);
        memory.add(name.size() + step.size());
        const std::string path = concat(name, ".", step);
        if (step.empty() || step.find('.') != std::string_view::npos || name.ends_with('.'))
            refuseInQuery(path, "a step of its name is empty or has a dot");
        if (value.isObject())
            forEachQueryField(path, value.asObject(), rules, take);
        else
            take(path, value);
    }
}

} // namespace heitml
