#include "cgi/request/multipart.hpp"

#include "cgi/request/url_encoded.hpp"
#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/web/http.hpp"

#include <cstring>
#include <optional>
#include <string>

namespace heitml::cgi {
namespace {

constexpr std::size_t absent = std::string_view::npos;

[[noreturn]] void refuseBody(std::string_view cause) {
    refuse(400, concat("the multipart body ", cause));
}

/// Whether the quoted string at the start ends its parameter, when every `\"` in it is taken for a quote.
bool readsAsEscaped(std::string_view text) {
    for (std::size_t offset = 1; offset < text.size(); offset += text[offset] == '\\' ? 2U : 1U) {
        if (text[offset] == '"') {
            const std::string_view after = trimSpace(text.substr(offset + 1));
            return after.empty() || after.starts_with(';');
        }
    }
    return false;
}

/// Takes a quoted string. Libraries write a quote as `\"`, but browsers escape no backslash, so their `\";` is the end
/// of a name. Only one of the two readings leaves a sound header.
std::string takeQuoted(std::string_view& rest) {
    const bool isEscaped = readsAsEscaped(rest);
    std::string text;
    for (std::size_t offset = 1; offset < rest.size(); ++offset) {
        const std::string_view after = rest.substr(offset + 1);
        if (rest[offset] == '"') {
            rest = after;
            return text;
        }
        if (rest[offset] == '\\' && isEscaped && after.starts_with('\\'))
            text += rest[offset++];
        else if (rest[offset] == '\\' && after.starts_with('"') && (isEscaped || (after.size() > 1 && after[1] != ';')))
            ++offset;
        text += rest[offset];
    }
    refuseBody("has a header with a quote that is not closed");
}

/// The value of a parameter in a header such as `form-data; name="a"`.
std::optional<std::string> parameterOf(std::string_view header, std::string_view wanted) {
    for (std::size_t start = 0; (start = header.find(';')) != absent;) {
        header.remove_prefix(start + 1);
        const std::size_t sign = header.find_first_of("=;");
        if (sign == absent || header[sign] == ';')
            continue;
        const bool isWanted = equalsIgnoringCase(trimSpace(header.substr(0, sign)), wanted);
        header = trimSpace(header.substr(sign + 1));
        std::string value =
            header.starts_with('"') ? takeQuoted(header) : std::string(trimSpace(header.substr(0, header.find(';'))));
        if (isWanted)
            return value;
    }
    return std::nullopt;
}

/// Undoes the three escapes that the HTML standard has browsers write in names. Any other percent sign is meant.
std::string unescapeName(std::string_view name) {
    std::string text;
    for (; !name.empty(); name.remove_prefix(1)) {
        const char escaped = name.starts_with("%22")   ? '"'
                             : name.starts_with("%0D") ? '\r'
                             : name.starts_with("%0A") ? '\n'
                                                       : '\0';
        text += escaped != '\0' ? escaped : name.front();
        name.remove_prefix(escaped != '\0' ? 2 : 0);
    }
    return text;
}

std::optional<std::string> fileNameIn(std::string_view disposition) {
    std::optional<std::string> name = parameterOf(disposition, "filename");
    if (name)
        name = unescapeName(*name);
    // RFC 7578 forbids this form, but some libraries send it.
    if (const std::optional<std::string> extended = parameterOf(disposition, "filename*"))
        name = decodePercents(std::string_view(*extended).substr(extended->rfind('\'') + 1));
    if (name)
        name->erase(0, name->find_last_of("/\\") + 1);
    return name == "." || name == ".." ? "_" : name;
}

void addPart(std::vector<Request::Field>& fields, std::string_view part) {
    constexpr std::size_t longestHead = 16384;
    std::string disposition;
    std::string type;
    std::string* last = nullptr;
    // A part without content may end with its last header.
    for (const std::size_t size = part.size(); !part.empty();) {
        const std::string_view line = part.substr(0, part.find('\n'));
        part.remove_prefix(std::min(line.size() + 1, part.size()));
        if (line.empty() || line == "\r")
            break;
        if (size - part.size() > longestHead)
            refuseBody(concat("has a part whose headers pass the limit of ", longestHead, " bytes"));
        const std::size_t colon = line.find(':');
        const bool continues = isSpace(line.front());
        if (!continues && colon == absent)
            refuseBody("has a part whose headers are malformed");
        if (const std::string_view name = trimSpace(line.substr(0, colon)); !continues)
            last = equalsIgnoringCase(name, "Content-Disposition") ? &disposition
                   : equalsIgnoringCase(name, "Content-Type")      ? &type
                                                                   : nullptr;
        if (last != nullptr)
            *last = continues ? concat(*last, " ", trimSpace(line)) : std::string(trimSpace(line.substr(colon + 1)));
    }
    const std::optional<std::string> name = parameterOf(disposition, "name");
    if (!name)
        refuseBody("has a part without a name");
    std::optional<std::string> fileName = fileNameIn(disposition);
    // That is what a file control sends when no file was chosen.
    if (fileName && fileName->empty() && part.empty())
        return;
    Request::Field& field = fields.emplace_back(Request::Field{unescapeName(*name), std::string(part)});
    if (fileName)
        field.upload = {std::move(*fileName), type.empty() ? "text/plain" : std::move(type)};
}

struct Delimiter {
    /// Of the line break before it, and after the one that ends it.
    std::size_t start;
    std::size_t end;
    bool isLast;
};

/// `marker` is two dashes and the boundary. It counts only as a line of its own.
Delimiter findDelimiter(std::string_view body, std::size_t from, std::string_view marker) {
    while (const void* const found = memmem(body.data() + from, body.size() - from, marker.data(), marker.size())) {
        const auto start = static_cast<std::size_t>(static_cast<const char*>(found) - body.data());
        from = start + marker.size();
        if (start > 0 && body[start - 1] != '\n')
            continue;
        const bool isLast = body.substr(from).starts_with("--");
        const std::size_t end = std::min(body.find_first_not_of(" \t", from + (isLast ? 2 : 0)), body.size());
        const std::size_t lineBreak = body.substr(end).starts_with("\r\n") ? 2
                                      : body.substr(end).starts_with('\n') ? 1
                                                                           : 0;
        if (lineBreak > 0 || (isLast && end == body.size()))
            return {start, end + lineBreak, isLast};
    }
    refuseBody("ends before its closing boundary");
}

} // namespace

void addMultipartFields(std::vector<Request::Field>& fields, std::string_view contentType, std::string_view body,
                        std::size_t maxFields) {
    constexpr std::size_t longestBoundary = 200;
    const std::string boundary = parameterOf(contentType, "boundary").value_or("");
    if (boundary.empty() || boundary.size() > longestBoundary)
        refuseBody("has no valid boundary in its Content-Type");
    const std::string marker = concat("--", boundary);
    Delimiter before = findDelimiter(body, 0, marker);
    // A client that ends its lines with LF alone may send content that ends with CR.
    const std::string_view lineBreak = body.substr(0, before.end).ends_with("\r\n") ? "\r\n" : "\n";
    for (std::size_t count = fields.size(); !before.isLast;) {
        Delimiter after = findDelimiter(body, before.end, marker);
        while (!body.substr(0, after.start).ends_with(lineBreak))
            after = findDelimiter(body, after.end, marker);
        checkFieldCount(++count, maxFields);
        addPart(fields, body.substr(before.end, std::max(after.start - lineBreak.size(), before.end) - before.end));
        before = after;
    }
}

} // namespace heitml::cgi
