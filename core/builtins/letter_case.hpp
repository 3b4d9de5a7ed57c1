// Upper and lower case by Unicode's rules that hold for every language. Invalid bytes stay as they are.
#pragma once

#include "runtime/heap.hpp"
#include "runtime/value.hpp"

#include <string_view>

namespace heitml {

Value makeUpperCase(Heap& heap, std::string_view text);
Value makeLowerCase(Heap& heap, std::string_view text);

} // namespace heitml
