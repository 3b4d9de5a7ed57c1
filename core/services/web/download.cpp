#include "services/web/download.hpp"

#include "support/ascii.hpp"
#include "support/digest.hpp"
#include "support/system/body_file.hpp"
#include "support/web/byte_range.hpp"
#include "support/web/headers.hpp"
#include "support/web/notices.hpp"

#include <sodium/core.h>
#include <sodium/crypto_generichash.h>

#include <algorithm>
#include <array>

namespace heitml {
namespace {

/// A page makes its bytes anew for each request, so only they can tell whether two parts belong together.
std::string versionOfBytes(const Body& body, Budget& budget) {
    // The set-up chooses faster code for the same hash, which repays it only for a large body.
    if (constexpr std::size_t large = std::size_t{1} << 20U; body.size() > large && sodium_init() < 0)
        fail("libsodium cannot start");
    std::array<char, crypto_generichash_BYTES_MIN> hash{};
    crypto_generichash_state state;
    crypto_generichash_init(&state, nullptr, 0, hash.size());
    const auto add = [&](std::string_view piece) {
        budget.spendOnBytes(piece.size());
        crypto_generichash_update(&state, reinterpret_cast<const unsigned char*>(piece.data()), piece.size());
        return true;
    };
    if (!forEachPiece(body, add))
        failLimit("cannot read the temporary file for large output");
    crypto_generichash_final(&state, reinterpret_cast<unsigned char*>(hash.data()), hash.size());
    return hexadecimalOf({hash.data(), hash.size()});
}

bool isWeakTag(std::string_view tag) {
    return tag.starts_with("W/");
}

/// A weak tag promises the same meaning, and not the same bytes.
bool listsTag(std::string_view list, std::string_view tag, bool mayBeWeak) {
    if (trimSpace(list) == "*")
        return true;
    const std::string_view quoted = tag.substr(isWeakTag(tag) ? 2 : 0);
    for (std::size_t start = 0, end = 0; (start = list.find('"')) != std::string_view::npos &&
                                         (end = list.find('"', start + 1)) != std::string_view::npos;
         list.remove_prefix(end + 1)) {
        if (list.substr(start, end + 1 - start) == quoted &&
            (mayBeWeak || (!isWeakTag(tag) && !list.substr(0, start).ends_with("W/"))))
            return true;
    }
    return false;
}

/// If-Range has the tag, or the date, of the bytes of which the client has a part.
bool isSameVersion(std::string_view held, const HttpHeaders& headers) {
    return !held.empty() && !isWeakTag(held) &&
           held == headerIn(headers, held.starts_with('"') ? "ETag" : "Last-Modified");
}

void refuseDownload(Response& response, int status, std::string_view cause) {
    std::erase_if(response.headers, [](const auto& header) {
        return startsWithIgnoringCase(header.first, "Content-") || equalsIgnoringCase(header.first, "Expires") ||
               equalsIgnoringCase(header.first, "Cache-Control");
    });
    response.status = status;
    response.body = Body(plainNotice(status, cause));
}

void answerRange(Response& response, std::string_view header) {
    const std::size_t size = response.body.size();
    const std::optional<ByteRange> range = findByteRange(header, size);
    if (!range || size == 0)
        return;
    if (range->size == 0) {
        refuseDownload(response, 416, "the range lies outside the file");
    } else {
        response.status = 206;
        response.body = BodyFile::partOf(std::move(response.body), range->start, range->size);
    }
    response.headers.emplace_back("Content-Range", contentRangeOf(*range, size));
}

void answerConditions(const Services& services, bool isGet) {
    Response& response = services.response;
    const std::string_view tag = headerIn(response.headers, "ETag");
    if (const auto wanted = services.variable("HTTP_IF_MATCH"); wanted && !listsTag(*wanted, tag, false))
        return refuseDownload(response, 412, "the file has changed");
    if (const auto held = services.variable("HTTP_IF_NONE_MATCH"); held && listsTag(*held, tag, true)) {
        response.status = 304;
        return;
    }
    const std::optional<std::string_view> range = services.variable("HTTP_RANGE");
    const std::optional<std::string_view> held = services.variable("HTTP_IF_RANGE");
    if (isGet && range && (!held || isSameVersion(trimSpace(*held), response.headers)))
        answerRange(response, *range);
}

} // namespace

void finishDownload(Services& services) {
    Response& response = services.response;
    HttpHeaders& headers = response.headers;
    const Download* const download = services.findPart<Download>();
    const bool isCalled = download != nullptr && download->isAnswer;
    if (!isCalled && !startsWithIgnoringCase(headerIn(headers, "Content-Disposition"), "attachment"))
        return;
    const Download::File* const file = isCalled && download->file ? &*download->file : nullptr;
    if (file != nullptr)
        response.body = file->body;
    const std::string_view method = services.variable("REQUEST_METHOD").value_or("GET");
    if (response.status != 200 || (method != "GET" && method != "HEAD") || findHeader(headers, "Location") != nullptr ||
        equalsIgnoringCase(headerIn(headers, "Accept-Ranges"), "none"))
        return;
    addDefaultHeader(headers, "Accept-Ranges", "bytes");
    if (findHeader(headers, "ETag") == nullptr) {
        const std::string version =
            file != nullptr ? file->version : versionOfBytes(response.body, services.heap.budget);
        headers.emplace_back("ETag", concat("\"", version, "\""));
    }
    answerConditions(services, method == "GET");
}

} // namespace heitml
