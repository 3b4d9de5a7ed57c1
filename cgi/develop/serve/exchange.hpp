// One HTTP request to the development server, from its first line to its response and its line in the log.
#pragma once

#include "cgi/develop/editor/editor.hpp"
#include "cgi/request/folder_server.hpp"

#include <chrono>
#include <cstdio>
#include <memory>
#include <microhttpd.h>
#include <string>
#include <string_view>

namespace heitml::develop::serve {

struct Site {
    std::string root;
    int port = 0;
    std::string program;
    /// Null without `--edit`.
    std::unique_ptr<editor::Editor> editor{};
};

class Exchange {
public:
    struct RequestLine {
        std::string_view method;
        std::string_view protocol;
    };

    /// `target` is the path and query as the client sent them.
    Exchange(const Site& site, MHD_Connection* connection, std::string target)
        : site_(site), connection_(connection), target_(std::move(target)) {}

    /// Called when the headers are complete, for each piece of the body, and then with no data, which answers.
    MHD_Result proceed(const RequestLine& line, std::string_view data);

private:
    struct Answer;

    [[nodiscard]] Answer answer(const RequestLine& line) const;
    [[nodiscard]] static Answer sendPage(const RequestLine& line, const Response& response);
    [[nodiscard]] Answer sendFile(const std::string& path) const;
    [[nodiscard]] const char* header(const char* name) const {
        return MHD_lookup_connection_value(connection_, MHD_HEADER_KIND, name);
    }

    const Site& site_;
    MHD_Connection* connection_;
    std::string target_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
    bool hasHeaders_ = false;
    /// libmicrohttpd pushes the body and the gateway pulls it, so it waits in a temporary file, as in nginx.
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> body_{nullptr, std::fclose};
    std::size_t bodySize_ = 0;
};

} // namespace heitml::develop::serve
