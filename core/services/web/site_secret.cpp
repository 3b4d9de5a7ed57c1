#include "services/web/site_secret.hpp"

#include "services/sql/databases.hpp"
#include "session/database_store.hpp"
#include "support/ascii.hpp"
#include "support/base64.hpp"
#include "support/digest.hpp"
#include "support/system/data_directory.hpp"
#include "support/system/file_replacement.hpp"
#include "support/system/lock_wait.hpp"

#include <sodium/crypto_auth_hmacsha256.h>
#include <sodium/crypto_secretbox.h>
#include <sodium/utils.h>

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>

namespace heitml {
namespace {

/// The stored form is this, which names its version, and then the secret as the option would give it.
constexpr std::string_view secretPrefix = "heitml-secret 1 ";
constexpr std::size_t secretBytes = 32;

const unsigned char* bytesOf(std::string_view text) {
    return reinterpret_cast<const unsigned char*>(text.data());
}

unsigned char* bufferOf(std::string& text) {
    return reinterpret_cast<unsigned char*>(text.data());
}

std::string hmacOf(std::string_view key, std::string_view purpose, std::string_view text) {
    crypto_auth_hmacsha256_state state;
    crypto_auth_hmacsha256_init(&state, bytesOf(key), key.size());
    // With its length in front, no purpose can borrow the start of the text.
    const std::string head = concat(purpose.size(), ":", purpose);
    crypto_auth_hmacsha256_update(&state, bytesOf(head), head.size());
    crypto_auth_hmacsha256_update(&state, bytesOf(text), text.size());
    std::string code(crypto_auth_hmacsha256_BYTES, '\0');
    crypto_auth_hmacsha256_final(&state, bufferOf(code));
    return code;
}

std::string newSecret() {
    return hexadecimalOf(randomBytes(secretBytes));
}

/// Making another in the place of one that cannot be read would void all that the site has signed, so that is left to
/// its owner.
std::string secretIn(std::string_view stored, std::string_view place) {
    stored = trimSpace(stored);
    if (!stored.starts_with(secretPrefix) || stored.size() != secretPrefix.size() + 2 * secretBytes)
        fail(concat("the site's secret in ", place, " is damaged, or from a later release"),
             "restore it, or delete it to have a new one made; forms that are open then have to be filled in again");
    return std::string(stored.substr(secretPrefix.size()));
}

std::string findInFolder(const std::string& folder, Budget& budget) {
    constexpr std::size_t longestFile = 1000;
    const std::string path = joinPath(folder, "secret");
    std::optional<FileContents> file = readFile(path, longestFile);
    if (file)
        return secretIn(file->bytes, path);
    // Of several first requests, one makes it.
    const Descriptor lock(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    waitForLock(budget, folder, [&] { return flock(lock.get(), LOCK_EX | LOCK_NB); });
    if (file = readFile(path, longestFile); file)
        return secretIn(file->bytes, path);
    std::string secret = newSecret();
    const auto fill = [&](const Descriptor& draft, const std::string& /*name*/) {
        // What root makes goes to the folder's owner, who is the web server.
        struct stat above {};
        return (geteuid() != 0 ||
                (fstat(lock.get(), &above) == 0 && fchown(draft.get(), above.st_uid, above.st_gid) == 0)) &&
               writeAll(draft.get(), concat(secretPrefix, secret, "\n"));
    };
    if (!replaceFile(path, fill, S_IRUSR | S_IWUSR))
        failSystem(concat("the option secret is not set, and a secret cannot be stored in ", path));
    return secret;
}

/// Empty when there is none yet.
std::string readSecret(db::Transaction& database) {
    if (!session::hasTable(database, "heitml_secret"))
        return {};
    const Value rows = database.read("select secret from heitml_secret where id = 1");
    if (rows.asObject().size() == 0)
        return {};
    const Value& stored = rows.asObject()[0].asObject()[0];
    return secretIn(stored.isString() ? stored.asString().view() : "", "the table heitml_secret");
}

void writeSecret(db::Transaction& database, std::string_view secret) {
    if (!session::hasTable(database, "heitml_secret"))
        database.execute("create table if not exists heitml_secret (id integer primary key, secret text not null)");
    database.execute("insert into heitml_secret (id, secret) values (1, ?)",
                     {makeString(database.heap(), concat(secretPrefix, secret))});
}

} // namespace

SiteSecret::SiteSecret(Services& services) : services_(services), secret_(services.config.secret) {
    if (secret_.empty() && sharesDatabase(services.config))
        secret_ = findInDatabase();
    else if (secret_.empty())
        secret_ =
            findInFolder(dataDirectory(services.config, services.request.documentRoot, true), services.heap.budget);
}

std::string SiteSecret::findInDatabase() {
    auto& databases = services_.part<Databases>();
    db::Transaction& database = databases.configured();
    if (std::string known = readSecret(database); !known.empty())
        return known;
    std::string secret = newSecret();
    // Apart from the page's work, which may be undone. On SQLite that would wait for the page's own lock.
    isUnstored_ = database.system() == db::System::Sqlite && database.isOpen();
    if (isUnstored_)
        return secret;
    try {
        const std::unique_ptr<db::Transaction> separate = databases.separate();
        writeSecret(*separate, secret);
        separate->commit();
        return secret;
    } catch (Failure& failure) {
        // Another request may have been quicker.
        if (std::string known = failure.isLimit ? "" : readSecret(database); !known.empty())
            return known;
        failure.error.message.insert(0, "the site's secret cannot be stored in the table heitml_secret: ");
        failure.error.suggestion = "let the database's user make that table, or set the option secret";
        throw;
    }
}

void SiteSecret::prepare() {
    if (isUnstored_)
        writeSecret(services_.part<Databases>().configured(), secret_);
}

std::string SiteSecret::sign(std::string_view purpose, std::string_view text) const {
    constexpr std::size_t signatureBytes = 16;
    services_.heap.budget.spend(text.size());
    return hexadecimalOf(hmacOf(secret_, concat("sign ", purpose), text).substr(0, signatureBytes));
}

bool SiteSecret::hasSigned(std::string_view purpose, std::string_view text, std::string_view signature) const {
    const std::string right = sign(purpose, text);
    return signature.size() == right.size() && sodium_memcmp(signature.data(), right.data(), right.size()) == 0;
}

std::string SiteSecret::seal(std::string_view purpose, std::string_view text) const {
    const std::string nonce = randomBytes(crypto_secretbox_NONCEBYTES);
    std::string box(crypto_secretbox_MACBYTES + text.size(), '\0');
    crypto_secretbox_easy(bufferOf(box), bytesOf(text), text.size(), bytesOf(nonce),
                          bytesOf(hmacOf(secret_, "seal", purpose)));
    return encodeForUrl(nonce + box);
}

std::optional<std::string> SiteSecret::unseal(std::string_view purpose, std::string_view sealed) const {
    const std::string bytes = decodeBase64(sealed).value_or("");
    if (bytes.size() < crypto_secretbox_NONCEBYTES + crypto_secretbox_MACBYTES)
        return std::nullopt;
    const std::string_view box = std::string_view(bytes).substr(crypto_secretbox_NONCEBYTES);
    std::string text(box.size() - crypto_secretbox_MACBYTES, '\0');
    if (crypto_secretbox_open_easy(bufferOf(text), bytesOf(box), box.size(), bytesOf(bytes),
                                   bytesOf(hmacOf(secret_, "seal", purpose))) != 0)
        return std::nullopt;
    return text;
}

bool sharesDatabase(const Config& config) {
    // A site that names only the kind of its server opens its databases itself, with <dbdatabase>.
    return config.sessionStore == Config::SessionStore::Database ||
           (db::systemNamed(config.dbSys) != db::System::Sqlite && config.dbName != Config().dbName);
}

} // namespace heitml
