// The functions that set the response's status, headers and cookies, or end it.
#include "output/escapers.hpp"
#include "runtime/json/json_writer.hpp"
#include "services/web/download.hpp"
#include "services/web/groups.hpp"
#include "services/web/response.hpp"
#include "services/web/sent_file.hpp"
#include "support/ascii.hpp"
#include "support/encoding.hpp"
#include "support/unicode.hpp"
#include "support/web/header_text.hpp"
#include "support/web/headers.hpp"
#include "support/web/http.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace heitml {
namespace {

constexpr std::size_t mostHeaderBytes = std::size_t{1} << 20U;
/// Apache reads a header's line, with its line break, into a buffer of 8 KB.
constexpr std::size_t longestLineInApache = 8189;

std::string_view tokenArgument(const Call& call, std::size_t index) {
    const std::string_view text = call.text(index);
    if (!isHttpToken(text))
        call.reject(index, "a name without blanks, line breaks or separators");
    return text;
}

/// A string or a number.
std::string lineArgument(const Call& call, std::size_t index) {
    Sink text(call.heap.budget, Language::Plain);
    printValue(text, call[index].isNumber() ? call[index] : Value::share(call.string(index)), {});
    if (!isHeaderText(text.view()))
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
    if (name.size() + value.size() + std::string_view(": ").size() > longestLineInApache)
        servicesOf(call).warn(concat("the header ", quote(name),
                                     " is longer than 8 KB, for which Apache answers with an "
                                     "error after the page's changes are saved"));
    headers.emplace_back(name, std::move(value));
}

void replaceHeader(const Call& call, std::string_view name, std::string value) {
    removeHeader(servicesOf(call).response.headers, name);
    addHeader(call, name, std::move(value));
}

Language languageOf(std::string_view type) {
    if (type == "text/html")
        return Language::Html;
    if (type == "application/xhtml+xml" || type == "image/svg+xml")
        return Language::Xhtml;
    if (type.ends_with("/xml") || type.ends_with("+xml"))
        return Language::Xml;
    if (isJsonType(type) || type.ends_with("javascript") || type.ends_with("ecmascript") || type.ends_with("ndjson"))
        return Language::Script;
    if (type == "text/csv" || type == "application/csv" || type == "text/tab-separated-values")
        return Language::Csv;
    return type == "text/css" ? Language::Css : Language::Plain;
}

/// Whether values are escaped for HTML's elements and attributes.
bool hasHtmlPlaces(Language language) {
    return language == Language::Html || language == Language::Xhtml;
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

std::string typeArgument(const Call& call, std::size_t index) {
    std::string header = lineArgument(call, index);
    // A browser goes by the last type of a list.
    if (mediaTypeIn(header).find('/') == std::string::npos || isList(header))
        call.reject(index, "one media type, such as \"text/plain\"");
    return header;
}

std::string withCharset(const std::string& header) {
    const bool needsOne =
        mediaTypeIn(header).starts_with("text/") && lowerCase(header).find("charset=") == std::string::npos;
    return needsOne ? header + "; charset=utf-8" : header;
}

Value setType(const Call& call, std::size_t index) {
    const std::string header = typeArgument(call, index);
    const Language language = languageOf(mediaTypeIn(header));
    Sink& sink = call.machine.pageOutput().sink;
    call.heap.budget.spendOnBytes(sink.size());
    if (trimSpace(sink.view()).empty()) {
        dropOutput(servicesOf(call), language, true);
    } else if (language != sink.context.language) {
        if (sink.hasEscapedValue && !(hasHtmlPlaces(language) && hasHtmlPlaces(sink.context.language)))
            call.fail("a value is already escaped for another kind of response", "set the type before printing values");
        sink.setLanguage(language);
    }
    replaceHeader(call, "Content-Type", withCharset(header));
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

int statusArgument(const Call& call, std::size_t index) {
    if (call.integer(index) < 200 || call.integer(index) > 599)
        call.reject(index, "from 200 to 599");
    return call.integer(index);
}

Value setStatus(Call& call) {
    servicesOf(call).response.status = statusArgument(call, 0);
    return {};
}

/// All that can fail comes first, so that a page which catches the error still has its own response.
Value respond(Call& call) {
    const int status = call.has(1) ? statusArgument(call, 1) : 200;
    Sink json(call.heap.budget, Language::Plain);
    appendJson(json, call[0], ScriptEscaping::Json);
    replaceHeader(call, "Content-Type", "application/json");
    servicesOf(call).response.status = status;
    dropOutput(servicesOf(call), Language::Plain, false);
    call.machine.pageOutput().sink.appendInPieces(json.view());
    throw PageExit();
}

Value redirect(Call& call) {
    const std::int32_t status = call.has(1) ? call.integer(1) : 303;
    if (status < 300 || status > 399)
        call.reject(1, "from 300 to 399");
    if (call.text(0).empty())
        call.reject(0, "a URL");
    replaceHeader(call, "Location", locationOf(call.heap.budget, lineArgument(call, 0)));
    servicesOf(call).response.status = status;
    dropOutput(servicesOf(call), Language::Html, false);
    throw PageExit();
}

/// By RFC 6266: a plain name that every client reads, and the exact one where that differs.
std::string dispositionFor(const Call& call, std::size_t index) {
    constexpr std::size_t longestName = 1000;
    std::string name = decodeText(lineArgument(call, index));
    if (name.size() > longestName)
        call.reject(index, "a name of up to 1000 bytes");
    std::ranges::replace_if(
        name, [](char character) { return character == '/' || character == '\\'; }, '_');
    std::string plain;
    for (std::size_t offset = 0; offset < name.size(); offset = skipCharacters(name, offset, 1)) {
        const char character = name[offset];
        plain += isAscii(character) && character >= ' ' && character != '"' && character != '%' ? character : '_';
    }
    Sink exact(call.heap.budget, Language::Plain);
    escapeUrlPart(exact, name);
    return concat("attachment", name.empty() ? "" : concat("; filename=\"", plain, "\""),
                  plain == name ? "" : concat("; filename*=UTF-8''", exact.view()));
}

/// Sets the headers and drops the output. `holdsUtf8` is asked only for a type that lacks its character set.
template <class HoldsUtf8>
Download& beginDownload(const Call& call, HoldsUtf8 holdsUtf8) {
    enum Parameter : std::size_t { Type = 1, FileName };
    const std::string type = typeArgument(call, Type);
    if (call.has(FileName))
        replaceHeader(call, "Content-Disposition", dispositionFor(call, FileName));
    // The bytes may be a visitor's upload, and a browser that shows them must not run their scripts as the site's.
    else if (const Language language = languageOf(mediaTypeIn(type));
             hasHtmlPlaces(language) || language == Language::Xml)
        addHeader(call, "Content-Security-Policy", "sandbox");
    const std::string typeOfText = withCharset(type);
    replaceHeader(call, "Content-Type", typeOfText != type && holdsUtf8() ? typeOfText : type);
    dropOutput(servicesOf(call), Language::Plain, false);
    auto& answer = servicesOf(call).part<Download>();
    answer.isAnswer = true;
    return answer;
}

/// Whether the text is one line that ends in the type's own extension, as `b.csv` does for text/csv.
bool namesFileOfType(std::string_view text, std::string_view type) {
    constexpr std::size_t longestName = 255;
    const std::size_t dot = text.size() <= longestName ? text.rfind('.') : std::string_view::npos;
    if (dot == std::string_view::npos || dot == 0 || !isHeaderText(text))
        return false;
    static constexpr auto otherExtensions = std::to_array<std::pair<std::string_view, std::string_view>>(
        {{"plain", "txt"}, {"jpeg", "jpg"}, {"calendar", "ics"}, {"svg+xml", "svg"}, {"markdown", "md"}});
    const std::string_view subtype = type.substr(type.find('/') + 1);
    const auto* const other =
        std::ranges::find_if(otherExtensions, [&](const auto& entry) { return entry.first == subtype; });
    return equalsIgnoringCase(text.substr(dot + 1), other != otherExtensions.end() ? other->second : subtype);
}

/// A text may well consist of a file's name. So that is refused only beside a `filename` that is none of that type.
void checkDownloadArguments(const Call& call) {
    enum Parameter : std::size_t { Bytes, Type, FileName };
    const std::string order = "the order is download(bytes, type, filename); sendfile(path, type) sends a file";
    try {
        typeArgument(call, Type);
        if (call.has(FileName))
            dispositionFor(call, FileName);
    } catch (Failure& failure) {
        if (!failure.isLimit)
            failure.error.suggestion = order;
        throw;
    }
    const std::string type(mediaTypeIn(typeArgument(call, Type)));
    if (call.rules().mistakenArgumentsFail && namesFileOfType(call.text(Bytes), type) &&
        (call.has(FileName) ? !namesFileOfType(lineArgument(call, FileName), type) : !type.starts_with("text/")))
        call.fail(concat("the body would be ", quote(call.text(Bytes)), ", which is a file's name"), order);
}

Value download(Call& call) {
    const std::string_view bytes = call.text(0);
    call.heap.budget.spendOnBytes(bytes.size());
    checkDownloadArguments(call);
    beginDownload(call, [&] { return isValidUtf8(bytes); });
    call.machine.pageOutput().sink.appendInPieces(bytes);
    throw PageExit();
}

Value sendFile(Call& call) {
    Download::File file = openFileToSend(servicesOf(call), call.text(0));
    Download& answer = beginDownload(call, [&] { return isUtf8Body(file.body, call.heap.budget); });
    answer.file = std::move(file);
    throw PageExit();
}

/// Any number serves, since a hundred years have more seconds than an integer of the first edition holds.
std::int64_t lifetimeArgument(const Call& call, std::size_t index) {
    constexpr double longest = 1e15;
    const double seconds = std::ceil(call.number(index));
    return seconds > 0 ? static_cast<std::int64_t>(std::min(seconds, longest)) : 0;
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
        cookie.append(concat("; Max-Age=", call[Content].isNull() ? 0 : lifetimeArgument(call, MaxAge)));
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
    const std::string mode = call.has(SameSite) ? lowerCase(call.text(SameSite)) : "lax";
    if (mode != "lax" && mode != "strict" && mode != "none")
        call.reject(SameSite, R"("Lax", "Strict", "None" or null)");
    addAttribute("SameSite", SameSite, "Lax");
    const bool isSecure = call.has(Secure) ? call.boolean(Secure) : servicesOf(call).isHttps();
    // Browsers drop such cookies without it.
    const bool mustBeSecure = mode == "none" || needsSecure(call.text(Name));
    cookie.append(isSecure || mustBeSecure ? "; Secure" : "");
    addHeader(call, "Set-Cookie", std::string(cookie.view()));
    return {};
}

constexpr auto responseTable = std::to_array<Builtin>({
    {"setstatus", "code", setStatus},
    {"setheader", "name, value", putHeader<replaceHeader>},
    {"addheader", "name, value", putHeader<addHeader>},
    {"contenttype", "type", [](Call& call) { return setType(call, 0); }},
    {"redirect", "url, status?", redirect},
    {"respond", "value, status?", respond},
    {"download", "bytes, type, filename?", download},
    {"sendfile", "path, type, filename?", sendFile},
    {"setcookie", "name, value, maxage?, path?, domain?, httponly?, samesite?, secure?", setCookie},
});

} // namespace

BuiltinTable responseFunctions() {
    return responseTable;
}

} // namespace heitml
