// <? text markdown>, on md4c. The text may be a visitor's: its HTML stays text, so every tag of the result is md4c's
// own, and the URL of each link and image is then printed as any value is.
#include "output/xml_placement.hpp"
#include "runtime/members.hpp"
#include "services/formats/groups.hpp"
#include "services/formats/markdown_cost.hpp"
#include "services/services.hpp"
#include "support/system/shared_library.hpp"

#include <md4c-html.h>

#include <array>
#include <exception>
#include <limits>

namespace heitml {
namespace {

struct Md4c : SharedLibrary {
    Md4c() : SharedLibrary({"libmd4c-html.so.0"}, "md4c", "libmd4c-html0") {}

    HEITML_IMPORT(md_html);
    HEITML_IMPORT(md_parse);
};

const Md4c& md4c() {
    static const Md4c loaded;
    return loaded;
}

constexpr unsigned dialect = MD_FLAG_NOHTML | MD_FLAG_TABLES | MD_FLAG_PERMISSIVEAUTOLINKS;

/// A short text can repeat a long link, or a wide table's empty cells, very often. The renderer cannot be stopped, but
/// the parser can, so it first adds up the sizes.
bool staysSmall(std::string_view text) {
    constexpr std::size_t bytesOfATag = 8;
    std::size_t room = 32 * text.size() + 65536;
    static constexpr auto take = [](void* left, std::size_t bytes) {
        std::size_t& bytesLeft = *static_cast<std::size_t*>(left);
        return std::exchange(bytesLeft, bytesLeft - std::min(bytes, bytesLeft)) > bytes ? 0 : -1;
    };
    MD_PARSER parser{};
    parser.flags = dialect;
    parser.enter_block = parser.leave_block = [](MD_BLOCKTYPE, void*, void* left) { return take(left, bytesOfATag); };
    parser.leave_span = [](MD_SPANTYPE, void*, void* left) { return take(left, bytesOfATag); };
    parser.text = [](MD_TEXTTYPE, const char*, MD_SIZE size, void* left) { return take(left, size); };
    parser.enter_span = [](MD_SPANTYPE type, void* detail, void* left) {
        const auto* const link = static_cast<const MD_SPAN_A_DETAIL*>(detail);
        const auto* const image = static_cast<const MD_SPAN_IMG_DETAIL*>(detail);
        return take(left, type == MD_SPAN_A     ? std::size_t{link->href.size} + link->title.size
                          : type == MD_SPAN_IMG ? std::size_t{image->src.size} + image->title.size
                                                : 0);
    };
    return md4c().md_parse(text.data(), static_cast<MD_SIZE>(text.size()), &parser, &room) == 0 && room > 0;
}

void render(std::string_view text, Sink& html) {
    struct Target {
        Sink& html;
        std::exception_ptr thrown;
    } target{html, nullptr};
    const auto take = [](const char* bytes, MD_SIZE size, void* given) {
        Target& to = *static_cast<Target*>(given);
        try {
            if (!to.thrown)
                to.html.append({bytes, size});
        } catch (...) { // It must not pass through C.
            to.thrown = std::current_exception();
        }
    };
    const int outcome =
        md4c().md_html(text.data(), static_cast<MD_SIZE>(text.size()), take, &target, dialect, MD_HTML_FLAG_XHTML);
    if (target.thrown)
        std::rethrow_exception(target.thrown);
    if (outcome != 0)
        throw std::bad_alloc();
}

/// md4c has percent-encoded the URL, so that `&amp;` is the only reference in it.
Value urlIn(Heap& heap, std::string_view attribute) {
    constexpr std::string_view ampersand = "&amp;";
    Sink url(heap.budget, Language::Plain);
    for (std::size_t at = 0; (at = attribute.find(ampersand)) != std::string_view::npos;) {
        url.append(attribute.substr(0, at + 1));
        attribute.remove_prefix(at + ampersand.size());
    }
    url.append(attribute);
    return makeString(heap, url.view());
}

void writeWithCheckedUrls(Heap& heap, Sink& sink, std::string_view html) {
    for (std::size_t at = html.find('<'); at != std::string_view::npos; at = html.find('<', at + 1)) {
        if (!html.substr(at).starts_with("<a href=\"") && !html.substr(at).starts_with("<img src=\""))
            continue;
        const std::size_t start = html.find('"', at) + 1;
        const std::size_t end = html.find('"', start);
        sink.write(html.substr(0, start));
        printValue(sink, urlIn(heap, html.substr(start, end - start)), {});
        html.remove_prefix(end);
        at = 0;
    }
    sink.write(html);
}

Value printMarkdown(Call& call) {
    Sink& sink = call.machine.output().sink;
    const Context& context = sink.context;
    if ((context.language != Language::Html && context.language != Language::Xhtml) ||
        context.state != HtmlState::Data || context.isInStyle() || context.isInScript())
        fail("<?>: markdown gives HTML elements, so it can be printed only between a page's tags",
             "to keep it in a variable, as for a mail, write <assign name html><? text markdown></assign>");
    if (call[0].isObject())
        fail("<?>: markdown needs a string, not an object");
    if (call[0].isNull())
        return {};
    const Value source = call[0].isString() ? call[0] : nameFor(call.heap, call[0]);
    const std::string_view text = source.asString().view();
    constexpr std::size_t scratchOfAByte = 32;
    call.heap.budget.require(scratchOfAByte * text.size());
    call.heap.budget.spend(text.size());
    // An error here would let one visitor's comment take the page from all.
    if (text.size() > std::numeric_limits<int>::max() || !isQuickMarkdown(text) || !staysSmall(text)) {
        servicesOf(call).warn("<?>: this text would take far too much work as markdown, and is shown as it was typed");
        sink.write("<p>");
        printValue(sink, source, Format::parse("T"));
        sink.write("</p>\n");
        return {};
    }
    Sink html(call.heap.budget, Language::Plain);
    render(text, html);
    call.heap.budget.spend(html.size());
    const Sink::Mark start = sink.mark();
    writeWithCheckedUrls(call.heap, sink, html.view());
    sink.hasEscapedValue = true;
    if (context.isXml())
        fitForXml(sink, start, XmlBlanks::Leave);
    return {};
}

constexpr auto markdownTable = std::to_array<Builtin>({{"<markdown>", "text", printMarkdown}});

} // namespace

BuiltinTable markdownFunctions() {
    return markdownTable;
}

} // namespace heitml
