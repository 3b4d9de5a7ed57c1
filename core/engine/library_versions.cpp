#include "engine/library_versions.hpp"

#include "builtins/regex.hpp"
#include "support/database_system.hpp"
#include "support/system/shared_library.hpp"

#include <gnu/libc-version.h>
#include <iconv.h>
#include <sodium/version.h>
#include <sqlite3.h>
#include <unistd.h>
#include <utf8proc.h>

#include <array>
#include <cstdint>
#include <cstdlib>

namespace heitml {
namespace {

using VersionReader = std::string (*)(const SharedLibrary& library);

std::string loadedVersion(std::initializer_list<const char*> files, VersionReader read = nullptr) {
    try {
        const SharedLibrary library(files, "", "");
        return read != nullptr ? read(library) : "present";
    } catch (const Failure&) {
        return {};
    }
}

std::string versionOfPcre() {
    std::array<char, 64> text{};
    pcre2_config(PCRE2_CONFIG_VERSION, text.data());
    const std::string withDate = text.data();
    return withDate.substr(0, withDate.find(' '));
}

std::string versionOfLibpq(const SharedLibrary& library) {
    const int number = library.find<int()>("PQlibVersion")();
    return concat(number / 10000, ".", number % 10000);
}

std::string versionOfMariadbClient(const SharedLibrary& library) {
    return library.find<const char*()>("mysql_get_client_info")();
}

/// The text starts like `libcurl/7.88.1 OpenSSL/3.0.11`.
std::string versionOfCurl(const SharedLibrary& library) {
    const std::string all = library.find<char*()>("curl_version")();
    return all.substr(0, all.find(' ')).substr(all.find('/') + 1);
}

std::string versionOfIdn(const SharedLibrary& library) {
    return library.find<const char*(const char*)>("idn2_check_version")(nullptr);
}

std::string versionOfZlib(const SharedLibrary& library) {
    return library.find<const char*()>("zlibVersion")();
}

std::string versionOfBrotli(const SharedLibrary& library) {
    const std::uint32_t number = library.find<std::uint32_t()>("BrotliDecoderVersion")();
    return concat(number >> 24U, ".", (number >> 12U) & 0xFFFU, ".", number & 0xFFFU);
}

std::string versionOfZstandard(const SharedLibrary& library) {
    return library.find<const char*()>("ZSTD_versionString")();
}

bool hasIconvTables() {
    iconv_t converter = iconv_open("UTF-8", "ISO-8859-2");
    return reinterpret_cast<std::intptr_t>(converter) != -1 && iconv_close(converter) == 0;
}

bool hasTimeZones() {
    const char* const chosen = std::getenv("TZDIR"); // NOLINT(concurrency-mt-unsafe): nothing sets a variable
    const char* const folder = chosen != nullptr && chosen[0] == '/' ? chosen : "/usr/share/zoneinfo";
    return access(concat(folder, "/Europe/Berlin").c_str(), R_OK) == 0;
}

} // namespace

std::vector<LibraryVersion> libraryVersions(const Config& config) {
    const std::optional<db::System> system = db::findSystem(config.dbSys);
    return {
        {"glibc", gnu_get_libc_version()},
        {"SQLite", sqlite3_libversion()},
        {"PCRE2", versionOfPcre()},
        {"libsodium", sodium_version_string()},
        {"utf8proc", utf8proc_version()},
        {"libpq", loadedVersion({"libpq.so.5"}, versionOfLibpq), "libpq5", "PostgreSQL",
         system == db::System::Postgres},
        {"libmariadb", loadedVersion({"libmariadb.so.3"}, versionOfMariadbClient), "libmariadb3", "MariaDB and MySQL",
         system == db::System::Mysql},
        {"libcurl", loadedVersion({"libcurl.so.4", "libcurl-gnutls.so.4"}, versionOfCurl), "libcurl4",
         "httprequest and smtpurl", !config.smtpUrl.empty() || !config.httpHosts.empty()},
        {"md4c", loadedVersion({"libmd4c-html.so.0"}), "libmd4c-html0", "Markdown"},
        {"libxcrypt", loadedVersion({"libcrypt.so.1", "libcrypt.so.2"}), "libcrypt1", "bcrypt hashes"},
        {"libidn2", loadedVersion({"libidn2.so.0"}, versionOfIdn), "libidn2-0", "domain names beyond ASCII"},
        {"zlib", loadedVersion({"libz.so.1"}, versionOfZlib), "zlib1g", "answers in gzip"},
        {"Brotli", loadedVersion({"libbrotlidec.so.1"}, versionOfBrotli), "libbrotli1", "answers in Brotli"},
        {"Zstandard", loadedVersion({"libzstd.so.1"}, versionOfZstandard), "libzstd1", "answers in Zstandard"},
        {"iconv's tables", hasIconvTables() ? "present" : "", "libc6 (on Red Hat, glibc-gconv-extra)",
         "older character sets"},
        {"time zones", hasTimeZones() ? "present" : "", "tzdata", "time zones by name",
         config.timeZone.find('/') != std::string::npos},
    };
}

} // namespace heitml
