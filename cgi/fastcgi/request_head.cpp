#include "cgi/fastcgi/request_head.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/web/notices.hpp"

#include <fastcgi.h>

#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <new>
#include <string>
#include <string_view>
#include <utility>

namespace heitml::cgi {
namespace {

constexpr std::size_t largestHead = std::size_t{1} << 20U;

std::size_t contentLengthOf(const FCGI_Header& header) {
    return std::size_t{header.contentLengthB1} << 8U | header.contentLengthB0;
}

bool receive(int connection, void* bytes, std::size_t size) {
    return size == 0 || std::cmp_equal(recv(connection, bytes, size, MSG_WAITALL), size);
}

/// A record for the same request as `asked`.
std::string replyTo(const FCGI_Header& asked, unsigned char type, std::string_view content) {
    FCGI_Header header = asked;
    header.type = type;
    header.contentLengthB1 = static_cast<unsigned char>(content.size() >> 8U);
    header.contentLengthB0 = static_cast<unsigned char>(content.size());
    header.paddingLength = 0;
    return concat(std::string_view(reinterpret_cast<const char*>(&header), sizeof header), content);
}

std::string answerToQuestion(const FCGI_Header& question, std::string_view content) {
    if (question.type != FCGI_GET_VALUES)
        return replyTo(question, FCGI_UNKNOWN_TYPE,
                       static_cast<char>(question.type) + std::string(sizeof(FCGI_UnknownTypeBody) - 1, '\0'));
    std::string values;
    for (const std::string_view name : {FCGI_MAX_CONNS, FCGI_MAX_REQS, FCGI_MPXS_CONNS})
        if (content.find(name) != std::string_view::npos)
            values += concat(static_cast<char>(name.size()), '\1', name, name == FCGI_MPXS_CONNS ? '0' : '1');
    return replyTo(question, FCGI_GET_VALUES_RESULT, values);
}

std::string refusalOf(const FCGI_Header& request) {
    constexpr std::string_view cause = "the request's URL and headers are larger than the limit of 1 MB";
    const std::string response =
        concat("Status: 431 Request Header Fields Too Large\r\nContent-Type: text/html; charset=utf-8\r\n\r\n",
               plainNotice(431, cause));
    return concat(replyTo(request, FCGI_STDERR, concat("heitml: error: ", cause, '\n')),
                  replyTo(request, FCGI_STDERR, ""), replyTo(request, FCGI_STDOUT, response),
                  replyTo(request, FCGI_STDOUT, ""),
                  replyTo(request, FCGI_END_REQUEST, std::string(sizeof(FCGI_EndRequestBody), '\0')));
}

/// One byte, or four of which the first has its top bit set.
std::size_t takeLength(std::string_view& pairs) {
    const bool isLong = !pairs.empty() && (static_cast<unsigned char>(pairs.front()) & 0x80U) != 0;
    const std::string_view bytes = pairs.substr(0, isLong ? 4 : 1);
    pairs.remove_prefix(bytes.size());
    std::size_t length = 0;
    for (const char byte : bytes)
        length = length << 8U | static_cast<unsigned char>(byte);
    return length & 0x7FFFFFFFU;
}

std::string_view cookiesIn(std::string_view pairs) {
    while (!pairs.empty()) {
        const std::size_t nameSize = takeLength(pairs);
        const std::size_t valueSize = takeLength(pairs);
        if (nameSize + valueSize > pairs.size())
            break;
        if (pairs.substr(0, nameSize) == "HTTP_COOKIE")
            return pairs.substr(nameSize, valueSize);
        pairs.remove_prefix(nameSize + valueSize);
    }
    return {};
}

/// Our usual names count alone where they occur, since another program's key may change with each request.
std::uint64_t hashOfKeys(std::string_view cookies) {
    constexpr std::size_t keySize = 32;
    std::uint64_t ofUsual = 0;
    std::uint64_t ofAll = 0;
    while (!cookies.empty()) {
        const std::size_t end = std::min(cookies.find(';'), cookies.size());
        const std::string_view cookie = trimSpace(cookies.substr(0, end));
        cookies.remove_prefix(std::min(end + 1, cookies.size()));
        const std::string_view value = cookie.substr(cookie.find('=') + 1);
        if (value.size() != keySize || value.find_first_not_of("0123456789abcdef") != std::string_view::npos)
            continue;
        const std::uint64_t hash = std::hash<std::string_view>()(cookie);
        ofAll += hash;
        ofUsual += cookie.starts_with("heitml_session") ? hash : 0;
    }
    return ofUsual != 0 ? ofUsual : ofAll;
}

RequestHead copyHead(int connection) {
    std::string records;
    for (FCGI_Header header{}; header.type != FCGI_PARAMS || contentLengthOf(header) > 0;) {
        if (!receive(connection, &header, sizeof header) || header.version != FCGI_VERSION_1)
            return {};
        std::string rest(contentLengthOf(header) + header.paddingLength, '\0');
        if (!receive(connection, rest.data(), rest.size()))
            return {};
        if (header.requestIdB1 == 0 && header.requestIdB0 == 0) {
            const bool isAnswered = writeAll(connection, answerToQuestion(header, rest));
            if (!isAnswered || records.empty())
                return {.wasQuestion = isAnswered};
            continue;
        }
        records.append(reinterpret_cast<const char*>(&header), sizeof header).append(rest);
        if (records.size() > largestHead) {
            writeAll(connection, refusalOf(header));
            return {};
        }
    }
    Descriptor copy(memfd_create("request", MFD_CLOEXEC));
    if (!copy || !writeAll(copy.get(), records) || lseek(copy.get(), 0, SEEK_SET) != 0)
        return {};
    return {std::move(copy), false,
            visitorIn({reinterpret_cast<const unsigned char*>(records.data()), records.size()})};
}

} // namespace

bool holdsEndOfStream(std::span<const unsigned char> records, int type) {
    for (FCGI_Header header{}; records.size() >= sizeof header;) {
        std::memcpy(&header, records.data(), sizeof header);
        const std::size_t size = sizeof header + contentLengthOf(header) + header.paddingLength;
        if (size > records.size())
            return false;
        if (header.type == type && contentLengthOf(header) == 0)
            return true;
        records = records.subspan(size);
    }
    return false;
}

std::uint64_t visitorIn(std::span<const unsigned char> records) {
    std::string_view pairs;
    // Only for parameters that come in several records, which may cut one anywhere.
    std::string joined;
    for (FCGI_Header header{}; records.size() >= sizeof header;) {
        std::memcpy(&header, records.data(), sizeof header);
        const std::size_t size = sizeof header + contentLengthOf(header) + header.paddingLength;
        const std::string_view content(reinterpret_cast<const char*>(records.data()) + sizeof header,
                                       contentLengthOf(header));
        if (size > records.size() || (header.type == FCGI_PARAMS && content.empty()))
            break;
        records = records.subspan(size);
        if (header.type != FCGI_PARAMS)
            continue;
        try {
            pairs = pairs.empty() ? content : (joined.empty() ? joined.assign(pairs) : joined).append(content);
        } catch (const std::bad_alloc&) {
            return 0;
        }
    }
    return hashOfKeys(cookiesIn(pairs));
}

RequestHead readRequestHead(int connection) {
    try {
        return copyHead(connection);
    } catch (const std::bad_alloc&) {
        return {};
    }
}

} // namespace heitml::cgi
