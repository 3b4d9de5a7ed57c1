#include "cgi/develop/serve/exchange.hpp"

#include "cgi/commands/terminal.hpp"
#include "cgi/develop/common/media_types.hpp"
#include "cgi/develop/common/page_warnings.hpp"
#include "cgi/request/gateway.hpp"
#include "cgi/request/response_text.hpp"
#include "support/ascii.hpp"
#include "support/digest.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"
#include "support/unicode.hpp"
#include "support/web/byte_range.hpp"
#include "support/web/http.hpp"
#include "support/web/notices.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <optional>
#include <tuple>

namespace heitml::develop::serve {
namespace {

class FileBody final : public cgi::BodySource {
public:
    explicit FileBody(std::FILE* file) : file_(file) {
        if (file != nullptr)
            std::rewind(file);
    }
    std::optional<std::size_t> read(std::span<char> buffer, std::chrono::milliseconds /*patience*/) override {
        return file_ != nullptr ? std::fread(buffer.data(), 1, buffer.size(), file_) : 0;
    }

private:
    std::FILE* file_;
};

MHD_Result addHeader(void* headers, MHD_ValueKind /*kind*/, const char* name, const char* value) {
    static_cast<Request::Pairs*>(headers)->emplace_back(name, value != nullptr ? value : "");
    return MHD_YES;
}

/// Whether a Host header names this machine. Any other name may be one that a foreign site has pointed at 127.0.0.1,
/// to read the debug pages through a visitor's browser.
bool isLocalHost(std::string_view host) {
    const std::size_t beforePort = host.find_last_not_of("0123456789");
    if (beforePort != std::string_view::npos && host[beforePort] == ':')
        host = host.substr(0, beforePort);
    return host == "127.0.0.1" || host == "[::1]" || equalsIgnoringCase(host, "localhost") ||
           endsWithIgnoringCase(host, ".localhost");
}

void adjustForDevelopment(Request& request, Config& config) {
    request.debug = true;
    for (const Error& warning : warningsOfPage(request, config)) {
        const std::string description = warning.describe();
        request.warnings.push_back(concat(description.substr(0, description.find('\n')),
                                          warning.suggestion.empty() ? "" : "; ", printable(warning.suggestion)));
    }
    // All ports of localhost share their cookies, so sites with one name would replace each other's sessions.
    if (config.sessionCookie == usualSessionCookie)
        config.sessionCookie += concat("_", digestOf(request.documentRoot).substr(0, 8));
}

MHD_Response* responseWith(std::string_view bytes) {
    return MHD_create_response_from_buffer(bytes.size(), const_cast<char*>(bytes.data()), MHD_RESPMEM_MUST_COPY);
}

/// The body is read as it is sent, since it may lie in a file.
MHD_Response* responseOfBody(const Body& body) {
    const auto read = [](void* kept, std::uint64_t offset, char* buffer, std::size_t size) -> ssize_t {
        const std::string_view piece = static_cast<const Body*>(kept)->read(offset, {buffer, size}).substr(0, size);
        if (piece.empty())
            return MHD_CONTENT_READER_END_WITH_ERROR;
        std::memmove(buffer, piece.data(), piece.size());
        return std::ssize(piece);
    };
    const auto forget = [](void* kept) { std::default_delete<Body>()(static_cast<Body*>(kept)); };
    auto kept = std::make_unique<Body>(body);
    MHD_Response* const response =
        MHD_create_response_from_callback(body.size(), std::size_t{64} << 10U, read, kept.get(), forget);
    if (response != nullptr)
        std::ignore = kept.release();
    return response;
}

/// For HEAD: libmicrohttpd writes Content-Length itself, from a body that it then never asks for.
MHD_Response* responseOfLength(std::uint64_t length) {
    const auto readNothing = [](void*, std::uint64_t, char*, std::size_t) -> ssize_t {
        return MHD_CONTENT_READER_END_WITH_ERROR;
    };
    return MHD_create_response_from_callback(length, 1, readNothing, nullptr, nullptr);
}

} // namespace

struct Exchange::Answer {
    Answer(int code, MHD_Response* made) : status(code), response(made, MHD_destroy_response) {
        if (made == nullptr)
            throw std::bad_alloc();
    }
    static Answer notice(int code, std::string_view cause = {}) {
        Answer answer(code, responseWith(plainNotice(code, cause)));
        answer.add("Content-Type", "text/html; charset=utf-8");
        return answer;
    }
    /// libmicrohttpd refuses an empty value.
    void add(const std::string& name, const std::string& value) const {
        MHD_add_response_header(response.get(), name.c_str(), value.empty() ? " " : value.c_str());
    }

    int status;
    std::unique_ptr<MHD_Response, void (*)(MHD_Response*)> response;
    std::string log;
};

MHD_Result Exchange::proceed(const RequestLine& line, std::string_view data) {
    if (!std::exchange(hasHeaders_, true))
        return MHD_YES;
    if (!data.empty()) {
        if (body_ == nullptr)
            body_.reset(std::tmpfile());
        if (body_ == nullptr || std::fwrite(data.data(), 1, data.size(), body_.get()) != data.size())
            failSystem("cannot keep the request's body in a temporary file");
        bodySize_ += data.size();
        return MHD_YES;
    }
    const Answer reply = answer(line);
    const auto milliseconds = (std::chrono::steady_clock::now() - start_) / std::chrono::milliseconds(1);
    // The tool bar asks for news several times a second.
    if (!site_.editor || !target_.starts_with(editor::Editor::address))
        writeAll(STDERR_FILENO, concat(reply.log, printable(line.method), " ", printable(target_), " ", reply.status,
                                       " ", milliseconds, " ms\n"));
    return MHD_queue_response(connection_, static_cast<unsigned>(reply.status), reply.response.get());
}

Exchange::Answer Exchange::answer(const RequestLine& line) const {
    if (const char* const host = header("Host"); host != nullptr && !isLocalHost(host))
        return Answer::notice(403);
    cgi::HttpRequest request{std::string(line.method), target_, {}, bodySize_, std::string(line.protocol)};
    MHD_get_connection_values(connection_, MHD_HEADER_KIND, addHeader, &request.headers);
    FileBody body(body_.get());
    const auto serve = [&](const cgi::Gateway::Adjustment& adjustFurther) {
        const auto adjust = [&](Request& page, Config& config) {
            adjustForDevelopment(page, config);
            if (adjustFurther)
                adjustFurther(page, config);
        };
        cgi::FolderServer server(site_.root, site_.port, site_.program, adjust);
        cgi::FolderServer::Answer answered = server.answer(request, body);
        server.startDueJobs(joinPath(directoryOf(site_.program), "heitml"));
        return answered;
    };
    const cgi::FolderServer::Answer given = site_.editor ? site_.editor->answer(request, body, serve) : serve({});
    return given.file.empty() ? sendPage(line, given.response) : sendFile(given.file);
}

Exchange::Answer Exchange::sendPage(const RequestLine& line, const Response& response) {
    const auto isLength = [](const auto& header) { return header.first == "Content-Length"; };
    const auto length = std::ranges::find_if(response.headers, isLength);
    Answer reply(response.status, line.method == "HEAD" && length != response.headers.end()
                                      ? responseOfLength(std::stoull(length->second))
                                      : responseOfBody(response.body));
    for (const auto& header : response.headers)
        if (!isLength(header))
            reply.add(header.first, header.second);
    reply.log = cgi::logOf(response, cgi::wantsColour());
    return reply;
}

Exchange::Answer Exchange::sendFile(const std::string& path) const {
    const auto size = static_cast<std::uint64_t>(FileStamp::of(path).size);
    // No validator is ever sent, so one in If-Range cannot match.
    const char* const asked = header("If-Range") == nullptr ? header("Range") : nullptr;
    const std::optional<ByteRange> range = asked != nullptr ? findByteRange(asked, size) : std::nullopt;
    if (range && range->size == 0) {
        Answer refusal = Answer::notice(416, "the range lies outside the file");
        refusal.add("Content-Range", contentRangeOf(*range, size));
        return refusal;
    }
    // An empty file may be a new database, whose locks would go when it is closed.
    const Descriptor file(size > 0 ? open(path.c_str(), O_RDONLY | O_CLOEXEC) : -1);
    if (size > 0 && !file)
        return Answer::notice(403);
    const ByteRange sent = range.value_or(ByteRange{0, size});
    Answer reply(range ? 206 : 200, file ? MHD_create_response_from_fd_at_offset64(
                                               sent.size, fcntl(file.get(), F_DUPFD_CLOEXEC, 0), sent.start)
                                         : responseWith(""));
    if (range)
        reply.add("Content-Range", contentRangeOf(sent, size));
    reply.add("Content-Type", std::string(mediaTypeOf(path)));
    reply.add("Accept-Ranges", "bytes");
    reply.add("Cache-Control", "no-store");
    reply.add("X-Content-Type-Options", "nosniff");
    return reply;
}

} // namespace heitml::develop::serve
