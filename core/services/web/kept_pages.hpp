// The `page` objects in a session: a list of pairs of a path and an object. The forms of editions 1 and 2 keep their
// drawings there (library/forms/stored/formdrawings.hei), which is what makes sessions large. Two rules keep that
// cheap:
//
// - The drawings of all pages together have a bound. The pages that were used longest ago lose theirs first.
// - In a large session, a page with drawings is packed into a record of its own, which only that page decodes. A page
//   that shares an object with `se` or with another page is not, or there would be two of that object.
//
// A packed page's path starts with a NUL, so a release that knows no packing keeps the pair and never takes it for a
// page. Its object has `version` (1), `record`, the drawings' `bytes`, the number of `views`, and of `_drawings` only
// `receiptCount`, which other pages read.
#pragma once

#include "runtime/object.hpp"
#include "session/stored_classes.hpp"

#include <string_view>

namespace heitml {

/// A record of this size is worth packing.
inline constexpr std::size_t largeSession = std::size_t{16} << 10U;

Value makePair(Heap& heap, Value first, Value second);

/// Null when that path is not in the list.
const Value* findListed(const Object& pages, std::string_view path);
/// Unpacks that page if it is packed, and lists one with drawings last, as the latest. Throws session::DamagedRecord.
void openPage(Object& pages, std::string_view path, session::StoredClasses& classes);
/// Whether a page that is not packed has drawings. Without one, the next two functions have nothing to do.
bool hasOpenDrawings(const Object& pages);
/// The last three views of the `present` page stay, however large they are.
void boundDrawings(Object& pages, const Value& present, session::StoredClasses& classes);
/// A list like `pages`, in which all that can be packed is.
Value withPagesPacked(const Object& pages, const Object& variables);

} // namespace heitml
