#include "syntax/elements.hpp"

#include "support/ascii.hpp"

#include <algorithm>
#include <array>

namespace heitml {
namespace {

// clang-format off
constexpr auto elementNames = std::to_array<std::string_view>({
    "a", "abbr", "acronym", "address", "altglyph", "altglyphdef", "altglyphitem", "animate", "animatecolor",
    "animatemotion", "animatetransform", "annotation", "applet", "area", "article", "aside", "audio", "b", "base",
    "basefont", "bdi", "bdo", "bgsound", "big", "blink", "blockquote", "body", "br", "button", "canvas", "caption",
    "center", "circle", "cite", "clippath", "code", "col", "colgroup", "cursor", "data", "datalist", "dd", "defs",
    "del", "desc", "details", "dfn", "dialog", "dir", "discard", "div", "dl", "dt", "ellipse", "em", "embed", "feblend",
    "fecolormatrix", "fecomponenttransfer", "fecomposite", "feconvolvematrix", "fediffuselighting", "fedisplacementmap",
    "fedistantlight", "fedropshadow", "feflood", "fefunca", "fefuncb", "fefuncg", "fefuncr", "fegaussianblur",
    "feimage", "femerge", "femergenode", "femorphology", "fencedframe", "feoffset", "fepointlight",
    "fespecularlighting", "fespotlight", "fetile", "feturbulence", "fieldset", "figcaption", "figure", "filter", "font",
    "footer", "foreignobject", "form", "frame", "frameset", "g", "geolocation", "glyph", "glyphref", "h1", "h2", "h3",
    "h4", "h5", "h6", "head", "header", "hgroup", "hkern", "hr", "html", "i", "iframe", "image", "img", "input", "ins",
    "isindex", "kbd", "keygen", "label", "legend", "li", "line", "lineargradient", "link", "listing", "maction", "main",
    "maligngroup", "malignmark", "map", "mark", "marker", "marquee", "mask", "math", "menclose", "menu", "menuitem",
    "merror", "meta", "metadata", "meter", "mfenced", "mfrac", "mglyph", "mi", "mlabeledtr", "mlongdiv",
    "mmultiscripts", "mn", "mo", "mover", "mpadded", "mpath", "mphantom", "mprescripts", "mroot", "mrow", "ms",
    "mscarries", "mscarry", "msgroup", "msline", "mspace", "msqrt", "msrow", "mstack", "mstyle", "msub", "msubsup",
    "msup", "mtable", "mtd", "mtext", "mtr", "multicol", "munder", "munderover", "nav", "nextid", "nobr", "noembed",
    "noframes", "none", "noscript", "object", "ol", "optgroup", "option", "output", "p", "param", "path", "pattern",
    "picture", "plaintext", "polygon", "polyline", "pre", "progress", "q", "radialgradient", "rb", "rect", "rp", "rt",
    "rtc", "ruby", "s", "samp", "script", "search", "section", "select", "selectedcontent", "semantics", "set", "slot",
    "small", "source", "spacer", "span", "stop", "strike", "strong", "style", "sub", "summary", "sup", "svg", "switch",
    "symbol", "table", "tbody", "td", "template", "text", "textarea", "textpath", "tfoot", "th", "thead", "time",
    "title", "tr", "track", "tref", "tspan", "tt", "u", "ul", "use", "var", "video", "view", "vkern", "wbr", "xmp",
});
// clang-format on
static_assert(std::ranges::is_sorted(elementNames));

} // namespace

bool isStandardElement(std::string_view name) {
    constexpr std::size_t longestName = 24;
    std::array<char, longestName> lower{};
    if (name.size() > lower.size())
        return false;
    std::ranges::transform(name, lower.begin(), toLower);
    return std::ranges::binary_search(elementNames, std::string_view(lower.data(), name.size()));
}

void suggestElements(NearestName& nearest) {
    for (const std::string_view name : elementNames)
        nearest.consider(name);
}

} // namespace heitml
