// The functions that set the response's status, headers and cookies.
#include "output/escapers.hpp"
#include "services/library/slots.hpp"
#include "services/web/groups.hpp"
#include "support/ascii.hpp"
#include "support/http.hpp"

#include <algorithm>
#include <array>

namespace heitml {
namespace {

constexpr std::size_t mostHeaderBytes = std::size_t{1} << 20U;

std::string_view tokenArgument(const Call& call, std::size_t index) {
    const std::string_view text = call.text(index);
    const auto isTokenCharacter = [](char character) {
        return isLetterOrDigit(character) ||
               std::string_view("!#$%&'*+-.^_`|~").find(character) != std::string_view::npos;
    };
    if (text.empty() || !std::ranges::all_of(text, isTokenCharacter))
        call.reject(index, "a name without blanks, line breaks or separators");
    return text;
}

/// A string or a number.
std::string lineArgument(const Call& call, std::size_t index) {
    Sink text(call.heap.budget, Language::Plain);
    printValue(text, call[index].isNumber() ? call[index] : Value::share(call.string(index)), {});
    const auto isControl = [](char character) {
        return (isAscii(character) && character < ' ' && character != '\t') || character == '\x7F';
    };
    if (std::ranges::any_of(text.view(), isControl))
        call.reject(index, "text without line breaks, NUL or other control characters");
    return std::string(text.view());
}

void addHeader(const Call& call, std::string_view name, std::string value) {
    auto& headers = servicesOf(call).response.headers;
    std::size_t size = name.size() + value.size();
    for (const auto& header : headers)
        size += header.first.size() + header.second.size() + sizeof header;
    call.heap.budget.spend(headers.size());
    if (size > mostHeaderBytes)
        failLimit("the response's headers pass the limit of 1 MB");
    headers.emplace_back(name, std::move(value));
}

void replaceHeader(const Call& call, std::string_view name, std::string value) {
    std::erase_if(servicesOf(call).response.headers,
                  [&](const auto& header) { return equalsIgnoringCase(header.first, name); });
    addHeader(call, name, std::move(value));
}

void dropOutput(const Call& call, Language language, bool keepsSlots) {
    call.machine.restartPageOutput(language);
    if (auto* const slots = servicesOf(call).findPart<Slots>())
        slots->restart(keepsSlots);
}

/// SVG and XHTML can run scripts, so they are followed as HTML is.
Language languageOf(std::string_view type) {
    if (type == "text/html" || type == "application/xhtml+xml" || type == "image/svg+xml")
        return Language::Html;
    if (type.ends_with("/xml") || type.ends_with("+xml"))
        return Language::Xml;
    if (isJsonType(type) || type.ends_with("javascript") || type.ends_with("ecmascript") || type.ends_with("ndjson"))
        return Language::Script;
    if (type == "text/csv" || type == "application/csv" || type == "text/tab-separated-values")
        return Language::Csv;
    return type == "text/css" ? Language::Css : Language::Plain;
}

bool isList(std::string_view header) {
    bool isQuoted = false;
    for (std::size_t offset = 0; offset < header.size(); ++offset) {
        if (header[offset] == ',' && !isQuoted)
            return true;
        isQuoted = isQuoted != (header[offset] == '"');
        offset += isQuoted && header[offset] == '\\' ? 1U : 0U;
    }
    return false;
}

Value setType(const Call& call, std::size_t index) {
    std::string header = lineArgument(call, index);
    const std::string type = mediaTypeIn(header);
    // A browser goes by the last type of a list.
    if (type.find('/') == std::string::npos || isList(header))
        call.reject(index, "one media type, such as \"text/plain\"");
    const Language language = languageOf(type);
    Sink& sink = call.machine.pageOutput().sink;
    call.heap.budget.spendOnBytes(sink.size());
    if (trimSpace(sink.view()).empty()) {
        dropOutput(call, language, true);
    } else if (language != sink.context.language) {
        if (sink.hasEscapedValue)
            call.fail("a value is already escaped for another kind of response", "set the type before printing values");
        sink.setLanguage(language);
    }
    if (type.starts_with("text/") && lowerCase(header).find("charset=") == std::string::npos)
        header += "; charset=utf-8";
    replaceHeader(call, "Content-Type", std::move(header));
    return {};
}

template <void (*put)(const Call&, std::string_view, std::string)>
Value putHeader(Call& call) {
    const std::string_view name = tokenArgument(call, 0);
    if (equalsIgnoringCase(name, "Content-Type"))
        return setType(call, 1);
    if (equalsIgnoringCase(name, "Status"))
        call.fail("the status is no header", "use setstatus()");
    if (equalsIgnoringCase(name, "Content-Length") || equalsIgnoringCase(name, "Transfer-Encoding"))
        call.fail(concat("the header ", name, " is set from the body"));
    put(call, name, lineArgument(call, 1));
    return {};
}

Value setStatus(Call& call) {
    if (call.integer(0) < 200 || call.integer(0) > 599)
        call.reject(0, "from 200 to 599");
    servicesOf(call).response.status = call.integer(0);
    return {};
}

Value redirect(Call& call) {
    const std::int32_t status = call.has(1) ? call.integer(1) : 303;
    if (status < 300 || status > 399)
        call.reject(1, "from 300 to 399");
    if (call.text(0).empty())
        call.reject(0, "a URL");
    Sink url(call.heap.budget, Language::Plain);
    for (const char& character : lineArgument(call, 0)) {
        if (isAscii(character) && character > ' ' && character != '\\')
            url.append({&character, 1});
        else
            escapeUrlPart(url, {&character, 1});
    }
    replaceHeader(call, "Location", std::string(url.view()));
    servicesOf(call).response.status = status;
    dropOutput(call, Language::Html, false);
    throw PageExit();
}

Value setCookie(Call& call) {
    enum Parameter : std::size_t { Name, Content, MaxAge, Path, Domain, HttpOnly, SameSite, Secure };
    Sink cookie(call.heap.budget, Language::Plain);
    cookie.append(concat(tokenArgument(call, Name), "="));
    if (call[Content].isObject())
        call.reject(Content, "a string or a number");
    printValue(cookie, call[Content], Format::parse(call[Content].isNull() ? "F" : "U"));
    // Null is no value that could come back, so it deletes the cookie.
    if (call.has(MaxAge) || call[Content].isNull())
        cookie.append(concat("; Max-Age=", call[Content].isNull() ? 0 : std::max(call.integer(MaxAge), 0)));
    const auto addAttribute = [&](std::string_view name, Parameter parameter, std::string_view fallback) {
        const std::string value = call[parameter].isUndefined() ? std::string(fallback)
                                  : call.has(parameter)         ? lineArgument(call, parameter)
                                                                : "";
        if (value.find(';') != std::string::npos)
            call.reject(parameter, "text without a semicolon");
        cookie.append(value.empty() ? "" : concat("; ", name, "=", value));
    };
    addAttribute("Path", Path, "/");
    addAttribute("Domain", Domain, "");
    cookie.append(!call.has(HttpOnly) || call.boolean(HttpOnly) ? "; HttpOnly" : "");
    if (const std::string mode = call.has(SameSite) ? lowerCase(call.text(SameSite)) : "lax";
        mode != "lax" && mode != "strict" && mode != "none")
        call.reject(SameSite, R"("Lax", "Strict", "None" or null)");
    addAttribute("SameSite", SameSite, "Lax");
    cookie.append((call.has(Secure) ? call.boolean(Secure) : servicesOf(call).isHttps()) ? "; Secure" : "");
    addHeader(call, "Set-Cookie", std::string(cookie.view()));
    return {};
}

constexpr auto functions = std::to_array<Builtin>({
    {"setstatus", "code", setStatus},
    {"setheader", "name, value", putHeader<replaceHeader>},
    {"addheader", "name, value", putHeader<addHeader>},
    {"contenttype", "type", [](Call& call) { return setType(call, 0); }},
    {"redirect", "url, status?", redirect},
    {"setcookie", "name, value, maxage?, path?, domain?, httponly?, samesite?, secure?", setCookie},
});

} // namespace

BuiltinTable responseFunctions() {
    return functions;
}

} // namespace heitml
