#include "cgi/develop/test/cookie_jar.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"

#include <algorithm>
#include <ctime>
#include <functional>
#include <optional>
#include <utility>

namespace heitml::develop::testing {
namespace {

/// The name and the value before the next `;`.
std::pair<std::string_view, std::string_view> takePair(std::string_view& rest) {
    const std::string_view pair = rest.substr(0, rest.find(';'));
    rest.remove_prefix(std::min(pair.size() + 1, rest.size()));
    const std::string_view name = pair.substr(0, pair.find('='));
    return {trimSpace(name), trimSpace(pair.substr(std::min(name.size() + 1, pair.size())))};
}

bool isPast(std::string_view date) {
    std::string text(date);
    std::ranges::replace(text, '-', ' ');
    std::tm fields{};
    return strptime(text.c_str(), "%a, %d %b %Y %H:%M:%S", &fields) != nullptr && timegm(&fields) <= std::time(nullptr);
}

bool isBelow(std::string_view path, std::string_view top) {
    return path.starts_with(top) && (path.size() == top.size() || top.ends_with('/') || path[top.size()] == '/');
}

} // namespace

void CookieJar::take(std::string_view header, std::string_view path) {
    const auto [name, value] = takePair(header);
    Cookie cookie{std::string(name), std::string(value),
                  std::string(path.substr(0, std::max<std::size_t>(path.rfind('/'), 1)))};
    std::optional<bool> isOverByAge;
    bool isOverByDate = false;
    while (!header.empty()) {
        const auto [attribute, setting] = takePair(header);
        if (equalsIgnoringCase(attribute, "Path") && setting.starts_with('/'))
            cookie.path = setting;
        else if (equalsIgnoringCase(attribute, "Max-Age"))
            isOverByAge = setting == "0" || setting.starts_with('-');
        else if (equalsIgnoringCase(attribute, "Expires"))
            isOverByDate = isPast(setting);
    }
    std::erase_if(cookies_, [&](const Cookie& old) { return old.name == cookie.name && old.path == cookie.path; });
    if (isOverByAge.value_or(isOverByDate))
        return;
    cookies_.push_back(std::move(cookie));
    std::ranges::stable_sort(cookies_, std::greater(), [](const Cookie& each) { return each.path.size(); });
}

std::string CookieJar::headerFor(std::string_view path) const {
    std::string header;
    for (const Cookie& cookie : cookies_)
        if (isBelow(path, cookie.path))
            header += concat(header.empty() ? "" : "; ", cookie.name, "=", cookie.value);
    return header;
}

} // namespace heitml::develop::testing
