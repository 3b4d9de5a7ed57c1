#include "support/digest.hpp"

#include "support/failure.hpp"

#include <sodium/crypto_hash_sha256.h>
#include <sodium/utils.h>

#include <unistd.h>

#include <array>

namespace heitml {

std::string randomBytes(std::size_t count) {
    std::string bytes(count, '\0');
    if (getentropy(bytes.data(), count) != 0)
        failSystem("cannot get random bytes");
    return bytes;
}

std::string hexadecimalOf(std::string_view bytes) {
    std::string digits(2 * bytes.size(), '\0');
    sodium_bin2hex(digits.data(), digits.size() + 1, reinterpret_cast<const unsigned char*>(bytes.data()),
                   bytes.size());
    return digits;
}

std::string digestOf(std::string_view bytes) {
    std::array<char, crypto_hash_sha256_BYTES> hash{};
    crypto_hash_sha256(reinterpret_cast<unsigned char*>(hash.data()),
                       reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
    return hexadecimalOf({hash.data(), hash.size() / 2});
}

} // namespace heitml
