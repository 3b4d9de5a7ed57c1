#include "support/base64.hpp"

#include <sodium.h>

namespace heitml {

namespace {

std::string encodeInVariant(std::string_view bytes, int variant) {
    std::string text(sodium_base64_encoded_len(bytes.size(), variant), '\0');
    sodium_bin2base64(text.data(), text.size(), reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(),
                      variant);
    text.pop_back();
    return text;
}

} // namespace

std::string encodeBase64(std::string_view bytes) {
    return encodeInVariant(bytes, sodium_base64_VARIANT_ORIGINAL);
}

std::string encodeForUrl(std::string_view bytes) {
    return encodeInVariant(bytes, sodium_base64_VARIANT_URLSAFE_NO_PADDING);
}

std::optional<std::string> decodeBase64(std::string_view text) {
    // libsodium would skip a NUL as if it were among the characters to ignore.
    if (text.find('\0') != std::string_view::npos)
        return std::nullopt;
    text = text.substr(0, text.find_last_not_of("= \t\r\n") + 1);
    const int variant = text.find_first_of("-_") == std::string_view::npos ? sodium_base64_VARIANT_ORIGINAL_NO_PADDING
                                                                           : sodium_base64_VARIANT_URLSAFE_NO_PADDING;
    std::string bytes(text.size() / 4 * 3 + 2, '\0');
    std::size_t size = 0;
    if (!text.empty() && sodium_base642bin(reinterpret_cast<unsigned char*>(bytes.data()), bytes.size(), text.data(),
                                           text.size(), " \t\r\n", &size, nullptr, variant) != 0)
        return std::nullopt;
    bytes.resize(size);
    return bytes;
}

} // namespace heitml
