#pragma once

#include <cstddef>
#include <string>
#include <variant>
#include <vector>

namespace heitml {

struct DataField;
/// Record and array in one, as in the language.
using DataObject = std::vector<DataField>;
/// A value that passes between a program and its pages, always as a copy. By default it is null. A decimal
/// arrives as the string of its digits, as does an integer that a double would round.
using Data = std::variant<std::nullptr_t, bool, int, double, std::string, DataObject>;

struct DataField {
    /// Empty for a field without a name.
    std::string name;
    Data value;
};

} // namespace heitml
