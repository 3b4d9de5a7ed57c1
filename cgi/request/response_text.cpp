#include "cgi/request/response_text.hpp"

#include "support/concat.hpp"
#include "support/system/body_file.hpp"
#include "support/web/http.hpp"

#include <new>
#include <utility>

namespace heitml::cgi {
namespace {

class StringWriter final : public TextWriter {
public:
    void put(std::string_view piece) override { text += piece; }

    std::string text;
};

} // namespace

void putHead(const Response& response, TextWriter& writer) {
    // Without a Status line, Apache can answer a conditional request by itself.
    if (response.status != 200) {
        writer.put(concat("Status: ", response.status, " ")); // Short enough to stay inside the string.
        writer.put(reasonPhrase(response.status));
        writer.put("\r\n");
    }
    for (const auto& [name, value] : response.headers) {
        writer.put(name);
        writer.put(": ");
        writer.put(value);
        writer.put("\r\n");
    }
    writer.put("\r\n");
}

std::string headOf(const Response& response) {
    StringWriter writer;
    putHead(response, writer);
    return std::move(writer.text);
}

bool putBody(const Body& body, TextWriter& writer, TextWriter& log) {
    const auto put = [&](std::string_view piece) {
        writer.put(piece);
        return !writer.hasFailed();
    };
    if (forEachPiece(body, put) || writer.hasFailed())
        return true;
    log.put("heitml: error: the response is cut short, as its file could not be read to the end\n");
    return false;
}

void putLog(const Response& response, TextWriter& writer, bool colour) {
    for (const std::string& line : response.log) {
        writer.put(line);
        writer.put("\n");
    }
    if (!response.error)
        return;
    try {
        writer.put(response.error->describe(colour));
    } catch (const std::bad_alloc&) {
        writer.put(response.error->message);
        writer.put("\n");
    }
}

std::string logOf(const Response& response, bool colour) {
    StringWriter writer;
    putLog(response, writer, colour);
    return std::move(writer.text);
}

} // namespace heitml::cgi
