#include "output/repair.hpp"

#include "output/trackers.hpp"
#include "support/ascii.hpp"

namespace heitml {

std::string_view repairBefore(Context context, std::string_view text) {
    if (context.state == HtmlState::AfterEmptyValue && !text.empty())
        return isSpace(text.front()) || text.front() == '>' || text.starts_with("/>") ? "\"\"" : "";
    for (std::size_t offset = 0; context.previous == Previous::ValueInScheme && offset < text.size(); ++offset) {
        const bool isHarmless = isHarmlessScheme(context);
        context = advance(context, text.substr(offset, 1));
        if (context.inner == Inner::UrlAfterScheme || context.inner == Inner::UrlHost || context.isInScript())
            return isHarmless ? "" : invalidUrl;
    }
    return {};
}

} // namespace heitml
