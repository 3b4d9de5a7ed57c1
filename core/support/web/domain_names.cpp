#include "support/web/domain_names.hpp"

#include "support/ascii.hpp"
#include "support/system/shared_library.hpp"
#include "support/unicode.hpp"

#include <idn2.h>

#include <algorithm>
#include <memory>
#include <new>

namespace heitml {
namespace {

struct IdnLibrary : SharedLibrary {
    IdnLibrary() : SharedLibrary({"libidn2.so.0"}, "libidn2", "libidn2-0") {}

    HEITML_IMPORT(idn2_free);
    HEITML_IMPORT(idn2_to_ascii_8z);
};

/// The conversion maps look-alikes to ASCII, so that `／` would become a sign with a meaning in URLs.
bool isPlainDomain(std::string_view name) {
    return !name.empty() && std::ranges::all_of(name, [](char character) {
        return isLetterOrDigit(character) || character == '-' || character == '.' || character == '_';
    });
}

} // namespace

std::optional<std::string> asciiDomain(std::string_view name) {
    if (isAscii(name))
        return std::string(name);
    if (!isValidUtf8(name) || name.find('\0') != std::string_view::npos)
        return std::nullopt;
    static const IdnLibrary library;
    // Not transitional: that would turn `faß.example` into `fass.example`, which may be someone else's.
    char* converted = nullptr;
    const int outcome =
        library.idn2_to_ascii_8z(std::string(name).c_str(), &converted, IDN2_NFC_INPUT | IDN2_NONTRANSITIONAL);
    const std::unique_ptr<void, void (*)(void*)> owner(converted, library.idn2_free);
    if (outcome == IDN2_MALLOC)
        throw std::bad_alloc();
    return outcome == IDN2_OK && isPlainDomain(converted) ? std::optional<std::string>(converted) : std::nullopt;
}

} // namespace heitml
