// Encodings, hashes and secrets, on libsodium.
#include "builtins/arguments.hpp"
#include "builtins/groups.hpp"
#include "support/base64.hpp"
#include "support/digest.hpp"
#include "support/encoding.hpp"
#include "support/unicode.hpp"

#include <sodium.h>

#include <array>

namespace heitml {
namespace {

using Hash = std::array<char, crypto_hash_sha256_BYTES>;

const unsigned char* bytesOf(std::string_view text) {
    return reinterpret_cast<const unsigned char*>(text.data());
}

/// In pieces, so that maxtime can stop it.
template <class State, class Update>
void feed(const Call& call, State& state, Update update, std::string_view text) {
    constexpr std::size_t piece = 65536;
    for (std::size_t offset = 0; offset < text.size(); offset += piece) {
        const std::string_view part = text.substr(offset, piece);
        call.heap.budget.spend(part.size());
        update(&state, bytesOf(part), part.size());
    }
}

Value hashOf(Call& call) {
    crypto_hash_sha256_state state;
    crypto_hash_sha256_init(&state);
    feed(call, state, crypto_hash_sha256_update, call.text(0));
    Hash hash{};
    crypto_hash_sha256_final(&state, reinterpret_cast<unsigned char*>(hash.data()));
    return makeString(call.heap, hexadecimalOf({hash.data(), hash.size()}));
}

Value signatureOf(Call& call) {
    const std::string_view key = scannedArgument(call, 0);
    crypto_auth_hmacsha256_state state;
    crypto_auth_hmacsha256_init(&state, bytesOf(key), key.size());
    feed(call, state, crypto_auth_hmacsha256_update, call.text(1));
    Hash hash{};
    crypto_auth_hmacsha256_final(&state, reinterpret_cast<unsigned char*>(hash.data()));
    return makeString(call.heap, hexadecimalOf({hash.data(), hash.size()}));
}

Value encode(Call& call) {
    call.heap.budget.require(3 * call.text(0).size());
    call.heap.budget.spend(call.text(0).size());
    return makeString(call.heap, (call.has(1) && call.boolean(1) ? encodeForUrl : encodeBase64)(call.text(0)));
}

/// It reads both alphabets, whatever `url` says.
Value decode(Call& call) {
    call.heap.budget.require(2 * call.text(0).size());
    call.heap.budget.spend(call.text(0).size());
    const std::optional<std::string> bytes = decodeBase64(call.text(0));
    if (!bytes)
        call.reject(0, "text in Base64");
    return makeString(call.heap, *bytes);
}

Value encodeHexadecimal(Call& call) {
    call.heap.budget.require(4 * scannedArgument(call, 0).size());
    return makeString(call.heap, hexadecimalOf(call.text(0)));
}

Value decodeHexadecimal(Call& call) {
    const std::string_view digits = call.text(0);
    call.heap.budget.spend(digits.size());
    char* bytes = nullptr;
    Value result = String::makeBlank(call.heap, digits.size() / 2, bytes);
    if (sodium_hex2bin(reinterpret_cast<unsigned char*>(bytes), digits.size() / 2, digits.data(), digits.size(),
                       nullptr, nullptr, nullptr) != 0)
        call.reject(0, "pairs of hexadecimal digits");
    return result;
}

/// The time tells only whether the sizes differ. A header or field that was not sent equals nothing.
Value compareSecrets(Call& call) {
    if (!call.has(0) || !call.has(1))
        return Value::boolean(false);
    const std::string_view first = scannedArgument(call, 0);
    return Value::boolean(first.size() == call.text(1).size() &&
                          sodium_memcmp(first.data(), call.text(1).data(), first.size()) == 0);
}

Value textOfBytes(Call& call) {
    call.heap.budget.require(4 * scannedArgument(call, 0).size()); // A copy, and up to three bytes of UTF-8 for each.
    const auto decoded = blamingFunction(call, [&] { return decodeAs(call.text(0), scannedArgument(call, 1)); });
    if (!decoded)
        call.reject(1, "the name of an encoding that browsers know, such as \"windows-1250\"");
    if (decoded->strayOffset != std::string::npos)
        call.fail(concat("the bytes are not valid in ", decoded->encoding, " after ",
                         countCharacters(std::string_view(decoded->text).substr(0, decoded->strayOffset)),
                         " characters"));
    return makeString(call.heap, decoded->text);
}

Value randomToken(Call& call) {
    call.heap.budget.spend(200);
    return makeString(call.heap, hexadecimalOf(randomBytes(16)));
}

constexpr auto cryptoTable = std::to_array<Builtin>({
    {"base64encode", "s, url?", encode},
    {"base64decode", "s, url?", decode},
    {"hexencode", "s", encodeHexadecimal},
    {"hexdecode", "s", decodeHexadecimal},
    {"secureequals", "a, b", compareSecrets},
    {"decodetext", "bytes, encoding", textOfBytes},
    {"sha256", "s", hashOf},
    {"hmacsha256", "key, s", signatureOf},
    {"randomtoken", "", randomToken},
});

} // namespace

BuiltinTable cryptoFunctions() {
    return cryptoTable;
}

} // namespace heitml
