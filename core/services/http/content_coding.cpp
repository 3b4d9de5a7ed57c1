#include "services/http/content_coding.hpp"

#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/system/shared_library.hpp"

#define ZLIB_CONST
#include <brotli/decode.h>
#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <new>
#include <string>
#include <vector>

namespace heitml {
namespace {

constexpr std::size_t unpackedPiece = 65536;

/// Room for the next piece. Its cost counts against the budget, so a small body cannot unpack without end.
std::uint8_t* roomIn(Sink& unpacked) {
    unpacked.budget().spend(unpackedPiece / 8);
    return reinterpret_cast<std::uint8_t*>(unpacked.reserve(unpackedPiece));
}

struct Zlib : SharedLibrary {
    Zlib() : SharedLibrary({"libz.so.1"}, "zlib", "zlib1g") {}

    HEITML_IMPORT(inflate);
    HEITML_IMPORT(inflateEnd);
    HEITML_IMPORT(inflateInit2_);
    HEITML_IMPORT(inflateReset);
};

bool inflateAll(std::string_view packed, int windowBits, Sink& unpacked) {
    static const Zlib zlib;
    z_stream stream{};
    if (zlib.inflateInit2_(&stream, windowBits, ZLIB_VERSION, sizeof stream) != Z_OK)
        throw std::bad_alloc();
    const std::unique_ptr<z_stream, int (*)(z_stream*)> owner(&stream, zlib.inflateEnd);
    for (;;) {
        const std::string_view piece = packed.substr(0, unpackedPiece);
        stream.next_in = reinterpret_cast<const std::uint8_t*>(piece.data());
        stream.avail_in = static_cast<uInt>(piece.size());
        stream.next_out = roomIn(unpacked);
        stream.avail_out = unpackedPiece;
        const int outcome = zlib.inflate(&stream, Z_NO_FLUSH);
        unpacked.commit(reinterpret_cast<char*>(stream.next_out));
        packed.remove_prefix(piece.size() - stream.avail_in);
        if (outcome == Z_STREAM_END && packed.starts_with("\x1F\x8B")) // gzip files may follow one another.
            zlib.inflateReset(&stream);
        else if (outcome != Z_OK)
            return outcome == Z_STREAM_END;
    }
}

bool unpackGzip(std::string_view packed, Sink& unpacked) {
    constexpr int findsHeader = 32;
    return inflateAll(packed, MAX_WBITS + findsHeader, unpacked);
}

/// Some servers leave out the zlib header that this coding should have.
bool unpackDeflate(std::string_view packed, Sink& unpacked) {
    const Sink::Mark start = unpacked.mark();
    if (unpackGzip(packed, unpacked))
        return true;
    unpacked.rollBack(start);
    return inflateAll(packed, -MAX_WBITS, unpacked);
}

struct Brotli : SharedLibrary {
    Brotli() : SharedLibrary({"libbrotlidec.so.1"}, "Brotli's decoder", "libbrotli1") {}

    HEITML_IMPORT(BrotliDecoderCreateInstance);
    HEITML_IMPORT(BrotliDecoderDecompressStream);
    HEITML_IMPORT(BrotliDecoderDestroyInstance);
};

bool unpackBrotli(std::string_view packed, Sink& unpacked) {
    static const Brotli brotli;
    const std::unique_ptr<BrotliDecoderState, void (*)(BrotliDecoderState*)> state(
        brotli.BrotliDecoderCreateInstance(nullptr, nullptr, nullptr), brotli.BrotliDecoderDestroyInstance);
    if (state == nullptr)
        throw std::bad_alloc();
    const auto* input = reinterpret_cast<const std::uint8_t*>(packed.data());
    for (std::size_t left = packed.size();;) {
        std::uint8_t* output = roomIn(unpacked);
        std::size_t room = unpackedPiece;
        const BrotliDecoderResult outcome =
            brotli.BrotliDecoderDecompressStream(state.get(), &left, &input, &room, &output, nullptr);
        unpacked.commit(reinterpret_cast<char*>(output));
        if (outcome != BROTLI_DECODER_RESULT_NEEDS_MORE_OUTPUT)
            return outcome == BROTLI_DECODER_RESULT_SUCCESS;
    }
}

struct Zstandard : SharedLibrary {
    Zstandard() : SharedLibrary({"libzstd.so.1"}, "Zstandard", "libzstd1") {}

    HEITML_IMPORT(ZSTD_createDStream);
    HEITML_IMPORT(ZSTD_decompressStream);
    HEITML_IMPORT(ZSTD_freeDStream);
    HEITML_IMPORT(ZSTD_isError);
};

bool unpackZstandard(std::string_view packed, Sink& unpacked) {
    static const Zstandard zstandard;
    const std::unique_ptr<ZSTD_DStream, std::size_t (*)(ZSTD_DStream*)> stream(zstandard.ZSTD_createDStream(),
                                                                               zstandard.ZSTD_freeDStream);
    if (stream == nullptr)
        throw std::bad_alloc();
    for (ZSTD_inBuffer input{packed.data(), packed.size(), 0};;) {
        ZSTD_outBuffer output{roomIn(unpacked), unpackedPiece, 0};
        const std::size_t wanted = zstandard.ZSTD_decompressStream(stream.get(), &output, &input);
        if (zstandard.ZSTD_isError(wanted) != 0)
            return false;
        unpacked.commit(static_cast<char*>(output.dst) + output.pos);
        if (input.pos == input.size && (wanted == 0 || output.pos < output.size))
            return wanted == 0;
    }
}

/// False when the body is damaged or cut short.
using Unpacker = bool (*)(std::string_view packed, Sink& unpacked);

Unpacker unpackerOf(std::string_view coding) {
    if (coding == "gzip" || coding == "x-gzip")
        return unpackGzip;
    if (coding == "deflate")
        return unpackDeflate;
    if (coding == "br")
        return unpackBrotli;
    return coding == "zstd" ? unpackZstandard : nullptr;
}

/// Those that we know, with the one that was applied last in front.
std::vector<std::string> codingsIn(const HttpHeaders& headers) {
    constexpr std::size_t mostCodings = 5;
    std::vector<std::string> codings;
    for (const auto& [name, value] : headers) {
        for (std::string_view rest = value; equalsIgnoringCase(name, "Content-Encoding") && !rest.empty();) {
            const std::string_view word = rest.substr(0, rest.find(','));
            rest.remove_prefix(std::min(word.size() + 1, rest.size()));
            if (std::string coding = lowerCase(trimSpace(word)); unpackerOf(coding) != nullptr)
                codings.insert(codings.begin(), std::move(coding));
            if (codings.size() > mostCodings)
                fail(concat("httprequest: the answer is packed more often than the limit of ", mostCodings));
        }
    }
    return codings;
}

} // namespace

void unpackBody(const HttpHeaders& headers, Sink& body) {
    if (body.size() == 0) // As after HEAD, or with the status 304.
        return;
    for (const std::string& coding : codingsIn(headers)) {
        Reservation scratch(body.budget());
        scratch.add(body.size());
        const std::string packed(body.view());
        body.release();
        if (!unpackerOf(coding)(packed, body))
            fail(concat("httprequest: the answer says that it is packed with ", coding,
                        ", but is damaged or cut short"));
    }
}

} // namespace heitml
