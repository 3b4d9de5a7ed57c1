// Encodings, hashes and secrets, on libsodium.
#include "builtins/arguments.hpp"
#include "builtins/groups.hpp"
#include "support/base64.hpp"
#include "support/digest.hpp"

#include <sodium.h>

#include <array>
#include <charconv>

namespace heitml {
namespace {

/// The least that OWASP advises for Argon2id. More would make a log-in the costliest request of a small site by far.
constexpr std::size_t passwordMemory = std::size_t{19} << 20U;
constexpr unsigned passwordPasses = 2;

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
    return makeString(call.heap, encodeBase64(call.text(0)));
}

Value decode(Call& call) {
    call.heap.budget.require(2 * call.text(0).size());
    call.heap.budget.spend(call.text(0).size());
    const std::optional<std::string> bytes = decodeBase64(call.text(0));
    if (!bytes)
        call.reject(0, "text in Base64");
    return makeString(call.heap, *bytes);
}

void prepareHashing(const Call& call, std::size_t memory) {
    call.heap.budget.require(memory);
    call.heap.budget.checkTime();
    if (sodium_init() < 0)
        call.fail("libsodium cannot start");
}

Value hashPassword(Call& call) {
    const std::string_view password = call.text(0);
    prepareHashing(call, passwordMemory);
    std::array<char, crypto_pwhash_STRBYTES> hash{};
    if (crypto_pwhash_argon2id_str(hash.data(), password.data(), password.size(), passwordPasses, passwordMemory) != 0)
        throw std::bad_alloc();
    return makeString(call.heap, hash.data());
}

std::uint64_t costIn(std::string_view hash, std::string_view label) {
    std::uint32_t cost = 0;
    if (const std::size_t start = hash.find(label); start != std::string_view::npos)
        std::from_chars(hash.data() + start + label.size(), hash.data() + hash.size(), cost);
    return cost;
}

Value verifyPassword(Call& call) {
    // The hash says how much work to do, and that work cannot be interrupted.
    constexpr std::uint64_t mostKilobytesPassed = std::uint64_t{2} << 20U;
    const std::string_view hash = call.text(0);
    const std::string_view password = call.text(1);
    if (hash.size() >= crypto_pwhash_STRBYTES || hash.find('\0') != std::string_view::npos)
        return Value::boolean(false);
    const std::uint64_t kilobytes = costIn(hash, "$m=");
    if (kilobytes * costIn(hash, ",t=") > mostKilobytesPassed)
        call.reject(0, "a hash whose memory times its passes is at most 2 GB");
    prepareHashing(call, kilobytes * 1024);
    return Value::boolean(crypto_pwhash_str_verify(std::string(hash).c_str(), password.data(), password.size()) == 0);
}

Value randomToken(Call& call) {
    call.heap.budget.spend(200);
    return makeString(call.heap, hexadecimalOf(randomBytes(16)));
}

constexpr auto cryptoTable = std::to_array<Builtin>({
    {"base64encode", "s", encode},
    {"base64decode", "s", decode},
    {"sha256", "s", hashOf},
    {"hmacsha256", "key, s", signatureOf},
    {"passwordhash", "s", hashPassword},
    {"passwordverify", "hash, s", verifyPassword},
    {"randomtoken", "", randomToken},
});

} // namespace

BuiltinTable cryptoFunctions() {
    return cryptoTable;
}

} // namespace heitml
