// A quick way to the text of the numbers that pages print most, such as prices and counts. It gives the same bytes as
// the general way in runtime/value_text.cpp. Each function gives false, and appends nothing, where that is needed.
#pragma once

#include "output/format.hpp"
#include "output/sink.hpp"

#include <cstdint>

namespace heitml {

bool appendEverydayInteger(Sink& sink, std::int32_t number, const Format& format);
bool appendEverydayReal(Sink& sink, double number, const Format& format);

} // namespace heitml
