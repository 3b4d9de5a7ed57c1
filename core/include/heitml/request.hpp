#pragma once

#include "heitml/data.hpp"

#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace heitml {

struct Inspection;

/// One request for one page. Only `page` is needed.
struct Request {
    /// A decoded form field. Dots in its name nest it in `ff`.
    struct Field {
        struct Upload {
            std::string filename;
            std::string contentType;
        };
        std::string name;
        std::string value;
        std::optional<Upload> upload{};
    };
    struct Refusal {
        int status = 400;
        std::string message;
    };
    using Pairs = std::vector<std::pair<std::string, std::string>>;

    /// The page's file. With `source`, just its name in messages and the place its includes start from.
    std::string page;
    /// Runs this text instead of reading the file.
    std::optional<std::string> source;
    /// The site that the page belongs to; the page's folder when empty.
    std::string documentRoot;

    std::vector<Field> fields;
    Pairs cookies;
    /// CGI variables such as REQUEST_METHOD, which the page reads as Srv_Request_Method.
    Pairs variables;
    /// The page's SrvBody. When CONTENT_TYPE says JSON, its members join `ff`.
    std::optional<std::string> body;
    /// The fields that `gl` starts with.
    DataObject globals;
    /// Shows errors in the response, whatever `debugip` says.
    bool debug = false;

    // Programs may fill a Request by position, so new fields go at the end.
    /// Fills Response::trace.
    bool trace = false;
    /// Mail is not sent, and shows only in the trace.
    bool holdsMail = false;
    /// The page's SrvRoute: what the patterns in its path stand for.
    Pairs route{};
    /// The page does not run, and the answer is that of a page that failed so.
    std::optional<Refusal> refusal{};
    /// Lines that Response::log starts with. Debug mode shows them with the page's own warnings.
    std::vector<std::string> warnings{};
    /// The root that the site would have without `root = on`, where that is another. Its database may be the live one.
    std::string formerRoot{};
    /// For `heitml serve --edit` alone. Other programs leave it null.
    Inspection* inspection = nullptr;
    /// Asked while the request waits for another of its visitor. If it says yes, the page fails with status 499.
    std::function<bool()> hasClientGone{};
};

} // namespace heitml
