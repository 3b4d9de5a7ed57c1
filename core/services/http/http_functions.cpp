// httprequest(): from a page's values to an exchange, and back.
#include "builtins/arguments.hpp"
#include "runtime/json/json_writer.hpp"
#include "runtime/operators.hpp"
#include "services/http/groups.hpp"
#include "services/http/http_client.hpp"
#include "services/services.hpp"
#include "support/ascii.hpp"
#include "support/encoding.hpp"
#include "support/unicode.hpp"
#include "support/web/header_text.hpp"
#include "support/web/http.hpp"

#include <algorithm>
#include <array>

namespace heitml {
namespace {

enum Parameter : std::size_t { Url, Method, Headers, Content, Json, Timeout };

/// Of the URL, and of all headers together.
constexpr std::size_t longestHead = 65536;

std::string_view fieldName(const Call& call, Parameter parameter, std::uint32_t index) {
    const Object& fields = call.object(parameter);
    const std::string_view holder = parameter == Headers ? "headers" : "body";
    if (fields.nameAt(index) == nullptr)
        call.fail(concat("field ", index, " of '", holder, "' needs a name"));
    if (fields[index].isObject())
        call.fail(concat("the field ", quote(fields.nameAt(index)->view()), " of '", holder,
                         "' is an object, and must be a string or a number"),
                  parameter == Headers ? "" : "json= sends nested values");
    return fields.nameAt(index)->view();
}

HttpHeaders headersOf(const Call& call) {
    HttpHeaders headers;
    Sink text(call.heap.budget, Language::Plain);
    for (std::uint32_t index = 0; call.has(Headers) && index < call.object(Headers).size(); ++index) {
        const std::string_view name = fieldName(call, Headers, index);
        if (call.object(Headers)[index].isNull())
            continue;
        if (!isHttpToken(name))
            call.fail(concat(quote(name), " cannot name a header"));
        if (equalsIgnoringCase(name, "Content-Length") || equalsIgnoringCase(name, "Transfer-Encoding"))
            call.fail(concat("the header ", name, " is set from the body"));
        text.append(name);
        const std::size_t start = text.size();
        printValue(text, call.object(Headers)[index], {});
        if (!isHeaderText(text.view().substr(start)))
            call.fail(concat("the header ", name, " contains a line break or another control character"));
        if (text.size() > longestHead)
            call.fail(concat("the headers pass the limit of ", longestHead, " bytes"));
        headers.emplace_back(name, text.view().substr(start));
    }
    return headers;
}

void writeForm(const Call& call, Sink& form) {
    const Format inUrl = Format::parse("U");
    for (std::uint32_t index = 0; index < call.object(Content).size(); ++index) {
        const std::string_view name = fieldName(call, Content, index);
        if (call.object(Content)[index].isNull())
            continue;
        form.append(form.size() > 0 ? "&" : "");
        escapeUrlPart(form, name);
        form.append("=");
        printValue(form, call.object(Content)[index], inUrl);
    }
}

/// `storage` holds a body that had to be made.
void addBody(const Call& call, HttpRequest& request, Sink& storage) {
    if (call.has(Json) && call.has(Content))
        call.fail("give either 'body' or 'json', not both");
    if (call.has(Json))
        blamingParameter(call, "json", [&] { appendJson(storage, call[Json], ScriptEscaping::Json); });
    else if (call[Content].isObject())
        writeForm(call, storage);
    else if (!call.has(Content))
        return;
    if (request.method == "HEAD")
        call.fail("a HEAD request has no body");
    if (!call.has(Method))
        call.machine.host.warn("httprequest: a body is sent with GET, which most servers ignore; add method=\"POST\"");
    request.body = call.has(Json) || call[Content].isObject() ? storage.view() : call.text(Content);
    addDefaultHeader(request.headers, "Content-Type",
                     call.has(Json) ? "application/json" : "application/x-www-form-urlencoded");
}

std::chrono::milliseconds patienceOf(const Call& call) {
    constexpr double day = 86400;
    const double seconds = call.has(Timeout) ? call.number(Timeout) : 10;
    if (!(seconds > 0))
        call.reject(Timeout, "a number of seconds above 0");
    return std::chrono::ceil<std::chrono::milliseconds>(std::chrono::duration<double>(std::min(seconds, day)));
}

Value objectOf(Heap& heap, const HttpHeaders& headers) {
    Value result = makeObject(heap);
    for (const auto& [name, value] : headers) {
        const std::string text = decodeText(value);
        // A cookie may hold commas.
        const std::string_view separator = equalsIgnoringCase(name, "Set-Cookie") ? "\n" : ", ";
        if (Value* const earlier = result.asObject().find(std::string_view(name)))
            *earlier = String::append(heap, earlier->asString(), concat(separator, text));
        else
            result.asObject().set(name, makeString(heap, text));
    }
    return result;
}

/// What the type's `charset` names, or else the markup itself. Empty when neither does.
std::string encodingOf(std::string_view type, std::string_view body) {
    if (std::string named(headerIn(typeParametersIn(type), "charset")); !named.empty())
        return named;
    const std::string mediaType = mediaTypeIn(type);
    return std::string(mediaType == "text/html" || mediaType.ends_with("xml") ? declaredEncoding(body) : "");
}

/// The body in its declared encoding, or else as the UTF-8 that it is. Null when it is neither: a picture has no text,
/// and a page that wants only the bytes must not fail for the sake of it.
Value textOf(Heap& heap, std::string_view type, const Value& body) {
    const std::string_view bytes = body.asString().view();
    heap.budget.spendOnBytes(bytes.size());
    const std::string encoding = encodingOf(type, bytes);
    const bool isUtf8 = isValidUtf8(bytes);
    if (isUtf8 && !bytes.starts_with("\xEF\xBB\xBF") && (encoding.empty() || equalsIgnoringCase(encoding, "utf-8")))
        return body;
    if (encoding.empty() && !isUtf8)
        return Value::null();
    std::optional<DecodedText> decoded;
    try {
        decoded = decodeAs(bytes, encoding.empty() ? "utf-8" : encoding);
    } catch (const Failure&) { // The system lacks iconv's table. decodetext says so to a page that asks.
        return Value::null();
    }
    if (!decoded)
        return isAscii(bytes) ? body : Value::null();
    return decoded->text == bytes ? body : makeString(heap, decoded->text);
}

template <bool isForProvider>
Value requestHttp(Call& call) {
    if (call.text(Url).size() > longestHead)
        call.fail(concat("the URL passes the limit of ", longestHead, " bytes"));
    HttpRequest request{std::string(call.text(Url)),
                        call.has(Method) ? upperCase(call.text(Method)) : "GET",
                        headersOf(call),
                        std::nullopt,
                        patienceOf(call),
                        isForProvider};
    if (!isHttpToken(request.method))
        call.reject(Method, "one word, such as \"POST\"");
    Sink sent(call.heap.budget, Language::Plain);
    addBody(call, request, sent);

    Sink received(call.heap.budget, Language::Plain);
    const HttpAnswer answer = exchangeHttp(std::move(request), servicesOf(call).config, received);
    Value result = makeObject(call.heap);
    result.asObject().set("status", Value::integer(answer.status));
    result.asObject().set("headers", objectOf(call.heap, answer.headers));
    const Value body = makeString(call.heap, received.view());
    received.release();
    result.asObject().set("body", body);
    result.asObject().set("text", textOf(call.heap, headerIn(answer.headers, "Content-Type"), body));
    return result;
}

constexpr auto httpTable =
    std::to_array<Builtin>({{"httprequest", "url, method?, headers?, body?, json?, timeout?", requestHttp<false>},
                            {"_providerrequest", "url, method?, headers?, body?, json?, timeout?", requestHttp<true>}});

} // namespace

BuiltinTable httpFunctions() {
    return httpTable;
}

} // namespace heitml
