// The work of tocsv().
#pragma once

#include "output/sink.hpp"
#include "runtime/object.hpp"

namespace heitml {

/// With a column for each field that any row has. Fails unless each row is an object whose cells are none.
void writeCsv(Sink& text, const Object& rows, char separator);

/// With just these columns, whose names are strings. A row without names fills them in order.
void writeCsvColumns(Sink& text, const Object& rows, char separator, const Object& names);

} // namespace heitml
