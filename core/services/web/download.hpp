// A download is the answer of download() or sendfile(), or any other that is sent as an attachment. With status 200, to
// GET or HEAD, it has a strong ETag and answers Range and the conditions on that tag, by RFC 9110.
#pragma once

#include "services/services.hpp"

#include <optional>
#include <string>

namespace heitml {

/// Made by the functions that answer with a download.
struct Download final : RequestPart {
    struct File {
        Body body;
        /// Changes whenever the bytes do.
        std::string version;
    };

    explicit Download(Services& /*services*/) {}

    /// Until the output is dropped for another answer.
    bool isAnswer = false;
    /// Takes the place of the output.
    std::optional<File> file;
};

/// For a response that has the page's output as its body.
void finishDownload(Services& services);

} // namespace heitml
