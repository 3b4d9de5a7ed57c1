#include "cgi/develop/serve/exchange.hpp"

#include "cgi/commands/terminal.hpp"
#include "cgi/develop/serve/media_types.hpp"
#include "cgi/request/gateway.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/files.hpp"
#include "support/http.hpp"
#include "support/unicode.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <map>

namespace heitml::serve {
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

using HeaderVariables = std::map<std::string, std::string>;

MHD_Result addHeaderVariable(void* target, MHD_ValueKind /*kind*/, const char* header, const char* value) {
    // With an underscore, a header could pass for another.
    std::string name = upperCase(header);
    if (!std::ranges::all_of(name, [](char character) { return isLetterOrDigit(character) || character == '-'; }))
        return MHD_YES;
    std::ranges::replace(name, '-', '_');
    if (name == "CONTENT_LENGTH" || name == "TRANSFER_ENCODING")
        return MHD_YES;
    std::string& joined = (*static_cast<HeaderVariables*>(target))[name == "CONTENT_TYPE" ? name : "HTTP_" + name];
    joined += concat(joined.empty() ? "" : name == "COOKIE" ? "; " : ", ", value != nullptr ? value : "");
    return MHD_YES;
}

MHD_Response* responseWith(std::string_view bytes) {
    return MHD_create_response_from_buffer(bytes.size(), const_cast<char*>(bytes.data()), MHD_RESPMEM_MUST_COPY);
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
    writeAll(STDERR_FILENO, concat(reply.log, printable(line.method), " ", printable(target_), " ", reply.status, " ",
                                   milliseconds, " ms\n"));
    return MHD_queue_response(connection_, static_cast<unsigned>(reply.status), reply.response.get());
}

Exchange::Answer Exchange::answer(const RequestLine& line) const {
    if (!line.path.starts_with('/') || rawPath().find("%00") != std::string_view::npos)
        return Answer::notice(400, "the address is not valid");
    const char* const host = MHD_lookup_connection_value(connection_, MHD_HEADER_KIND, "Host");
    const Route route =
        host == nullptr || isLocalHost(host) ? findRoute(site_.root, line.path) : Route{Route::Kind::Forbidden};
    switch (route.kind) {
    case Route::Kind::Page:
        return runPage(line, route);
    case Route::Kind::File:
        return sendFile(line, route);
    case Route::Kind::FolderWithoutSlash: {
        // One leading slash only, or the rest would be a host.
        const std::string_view path = rawPath().substr(std::min(rawPath().find_first_not_of("/\\"), rawPath().size()));
        Answer moved(307, responseWith(""));
        moved.add("Location", concat("/", path, "/", std::string_view(target_).substr(rawPath().size())));
        return moved;
    }
    default:
        return Answer::notice(route.kind == Route::Kind::Forbidden ? 403 : 404);
    }
}

Exchange::Answer Exchange::runPage(const RequestLine& line, const Route& route) const {
    const std::vector<std::string> entries = variables(line, route);
    std::vector<const char*> list(entries.size() + 1);
    std::ranges::transform(entries, list.begin(), &std::string::c_str);
    FileBody body(body_.get());
    const Response response = cgi::Gateway(site_.program, true).answer(cgi::Variables(list.data()), body);

    const auto isLength = [](const auto& header) { return header.first == "Content-Length"; };
    const auto length = std::ranges::find_if(response.headers, isLength);
    Answer reply(response.status, line.method == "HEAD" && length != response.headers.end()
                                      ? responseOfLength(std::stoull(length->second))
                                      : responseWith(response.body.view()));
    for (const auto& header : response.headers)
        if (!isLength(header))
            reply.add(header.first, header.second);
    reply.log = cgi::logOf(response, cgi::wantsColour());
    return reply;
}

Exchange::Answer Exchange::sendFile(const RequestLine& line, const Route& route) const {
    if (line.method != "GET" && line.method != "HEAD") {
        Answer refusal = Answer::notice(405, "a file can only be fetched");
        refusal.add("Allow", "GET, HEAD");
        return refusal;
    }
    const Descriptor file(open((site_.root + route.name).c_str(), O_RDONLY | O_CLOEXEC));
    struct stat status {};
    if (!file || fstat(file.get(), &status) != 0)
        return Answer::notice(403);
    Answer reply(200, MHD_create_response_from_fd64(static_cast<std::uint64_t>(status.st_size),
                                                    fcntl(file.get(), F_DUPFD_CLOEXEC, 0)));
    reply.add("Content-Type", std::string(mediaTypeOf(route.name)));
    reply.add("Cache-Control", "no-store");
    reply.add("X-Content-Type-Options", "nosniff");
    return reply;
}

std::vector<std::string> Exchange::variables(const RequestLine& line, const Route& route) const {
    const std::string_view query = std::string_view(target_).substr(std::min(rawPath().size() + 1, target_.size()));
    std::vector<std::string> entries{"GATEWAY_INTERFACE=CGI/1.1",
                                     "SERVER_SOFTWARE=heitml",
                                     "SERVER_NAME=localhost",
                                     "SERVER_ADDR=127.0.0.1",
                                     "REMOTE_ADDR=127.0.0.1",
                                     "REQUEST_SCHEME=http",
                                     concat("SERVER_PORT=", site_.port),
                                     concat("SERVER_PROTOCOL=", line.protocol),
                                     concat("REQUEST_METHOD=", line.method),
                                     concat("REQUEST_URI=", target_),
                                     concat("QUERY_STRING=", query),
                                     concat("DOCUMENT_ROOT=", site_.root),
                                     concat("SCRIPT_NAME=", route.name),
                                     concat("SCRIPT_FILENAME=", site_.root, route.name),
                                     concat("PATH_INFO=", route.pathInfo),
                                     concat("CONTENT_LENGTH=", bodySize_ > 0 ? concat(bodySize_) : "")};
    HeaderVariables headers;
    MHD_get_connection_values(connection_, MHD_HEADER_KIND, addHeaderVariable, &headers);
    for (const auto& [name, value] : headers)
        entries.push_back(concat(name, "=", value));
    return entries;
}

} // namespace heitml::serve
