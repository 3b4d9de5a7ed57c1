// Passwords. New hashes are Argon2id, by libsodium. Those of bcrypt, which users bring from other systems, are checked
// by libxcrypt, which is loaded for the first of them.
#include "services/services.hpp"
#include "services/system/groups.hpp"
#include "support/concat.hpp"
#include "support/system/cache_folder.hpp"
#include "support/system/lock_wait.hpp"
#include "support/system/shared_library.hpp"

#include <crypt.h>
#include <fcntl.h>
#include <sodium.h>
#include <sys/stat.h>

#include <array>
#include <charconv>
#include <memory>
#include <optional>

namespace heitml {
namespace {

/// The least that OWASP advises for Argon2id. More would make a log-in the costliest request of a small site by far.
constexpr std::size_t passwordMemory = std::size_t{19} << 20U;
constexpr unsigned passwordPasses = 2;

/// Argon2 is made to need memory, so only this many hashes are made at a time, by all processes together.
constexpr int mostAtOnce = 4;

/// Locks one of the first bytes of a file, until the descriptor is closed or the process dies. A log-in must work
/// even where that file cannot be had, and then takes no turn.
Descriptor waitForTurnToHash(const Call& call) {
    const std::string path = cacheFolder(servicesOf(call).config);
    mkdir(path.c_str(), S_IRWXU);
    const Descriptor folder = openPrivateFolder(path);
    Descriptor file(
        folder ? openat(folder.get(), "hashing", O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, S_IRUSR | S_IWUSR) : -1);
    if (!file)
        return file;
    waitForLock(call.heap.budget, joinPath(path, "hashing"), [&] {
        struct flock range {};
        range.l_type = F_WRLCK;
        range.l_len = 1;
        for (; range.l_start < mostAtOnce; ++range.l_start)
            if (fcntl(file.get(), F_OFD_SETLK, &range) == 0 || (errno != EAGAIN && errno != EACCES))
                return 0;
        return -1;
    });
    return file;
}

[[nodiscard]] Descriptor prepareHashing(const Call& call, std::size_t memory) {
    call.heap.budget.require(memory);
    call.heap.budget.checkTime();
    if (sodium_init() < 0)
        call.fail("libsodium cannot start");
    return waitForTurnToHash(call);
}

Value hashPassword(Call& call) {
    const std::string_view password = call.text(0);
    const Descriptor turn = prepareHashing(call, passwordMemory);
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

// A hash says how much work its check takes, and that work cannot be interrupted, so each kind has a bound. The checks
// give nothing for a hash that they cannot read.

std::optional<bool> fitsArgon2(const Call& call, const std::string& hash, std::string_view password) {
    constexpr std::uint64_t mostKilobytesPassed = std::uint64_t{2} << 20U;
    const std::uint64_t kilobytes = costIn(hash, "$m=");
    if (kilobytes * costIn(hash, ",t=") > mostKilobytesPassed)
        call.reject(0, "a hash whose memory times its passes is at most 2 GB");
    const Descriptor turn = prepareHashing(call, kilobytes * 1024);
    if (crypto_pwhash_str_needs_rehash(hash.c_str(), passwordPasses, passwordMemory) < 0)
        return std::nullopt;
    return crypto_pwhash_str_verify(hash.c_str(), password.data(), password.size()) == 0;
}

struct CryptLibrary : SharedLibrary {
    CryptLibrary() : SharedLibrary({"libcrypt.so.1", "libcrypt.so.2"}, "libxcrypt", "libcrypt1") {}

    HEITML_IMPORT(crypt_rn);
};

std::optional<bool> fitsBcrypt(const Call& call, const std::string& hash, std::string_view password) {
    constexpr std::uint64_t highestCost = 16;
    constexpr std::size_t bytesThatCount = 72;
    if (costIn(std::string_view(hash).substr(3), "$") > highestCost)
        call.reject(0, concat("a bcrypt hash whose cost is at most ", highestCost));
    call.heap.budget.checkTime();
    static const CryptLibrary library;
    const auto work = std::make_unique<crypt_data>();
    const std::string phrase(password.substr(0, bytesThatCount));
    const char* const made = library.crypt_rn(phrase.c_str(), hash.c_str(), work.get(), sizeof(crypt_data));
    if (made == nullptr || std::string_view(made).size() != hash.size())
        return std::nullopt;
    // bcrypt stops at a NUL, and would take anything after it.
    return sodium_memcmp(made, hash.data(), hash.size()) == 0 && phrase.find('\0') == std::string::npos;
}

std::optional<bool> fitsHash(const Call& call, std::string_view hash, std::string_view password) {
    if (hash.size() >= crypto_pwhash_STRBYTES || hash.find('\0') != std::string_view::npos)
        return std::nullopt;
    if (hash.starts_with("$argon2id$") || hash.starts_with("$argon2i$"))
        return fitsArgon2(call, std::string(hash), password);
    if (hash.starts_with("$2a$") || hash.starts_with("$2b$") || hash.starts_with("$2y$"))
        return fitsBcrypt(call, std::string(hash), password);
    return std::nullopt;
}

Value verifyPassword(Call& call) {
    const std::optional<bool> fits = fitsHash(call, call.text(0), call.text(1));
    // An empty hash is how a page says that there is no such user. The text is not quoted: with the arguments swapped,
    // it is a password.
    if (!fits && !call.text(0).empty())
        call.machine.host.warn("passwordverify: the first argument is no whole hash of Argon2 or bcrypt, so no "
                               "password fits it");
    return Value::boolean(fits.value_or(false));
}

/// Whether passwordhash would make it otherwise today.
Value isOldHash(Call& call) {
    const std::string hash(call.text(0));
    return Value::boolean(crypto_pwhash_argon2id_str_needs_rehash(hash.c_str(), passwordPasses, passwordMemory) != 0);
}

constexpr auto passwordTable = std::to_array<Builtin>({
    {"_isoldhash", "hash", isOldHash},
    {"passwordhash", "s", hashPassword},
    {"passwordverify", "hash, s", verifyPassword},
});

} // namespace

BuiltinTable passwordFunctions() {
    return passwordTable;
}

} // namespace heitml
