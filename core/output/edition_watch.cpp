#include "output/edition_watch.hpp"

#include "output/url_placement.hpp"

namespace heitml {

void EditionWatch::takeText(std::string_view text) {
    first_ = advance(first_, text, Rules::ofEdition(1));
    second_ = advance(second_, text, Rules::ofEdition(2));
}

std::string_view EditionWatch::takeValue() {
    const std::string_view found = difference();
    const bool hadAuthoredPath = second_.hasAuthoredPath;
    takeText("0");
    second_.hasAuthoredPath = second_.hasAuthoredPath && hadAuthoredPath;
    return found;
}

std::string_view EditionWatch::difference() const {
    if (second_.isInScript() && !first_.isInScript())
        return "this attribute is a script, so a value becomes a JavaScript literal or the content of its string";
    if (isPathPiece(second_, Rules::ofEdition(2)))
        return "a value in a URL's path has '?', '#', '%' and blanks encoded";
    const bool mayBecomeUrl = second_.attribute == Attribute::Refresh && second_.element == Element::RefreshMeta &&
                              second_.phase != Phase::None && second_.phase != Phase::Delay;
    if ((second_.isInUrl() && !first_.isInUrl()) || mayBecomeUrl)
        return "this attribute is a URL, so a value's scheme is checked, and in a query it is percent-encoded";
    return {};
}

} // namespace heitml
