// The libraries that the portable program carries, for a host that lacks them. Their bytes are never touched until a
// page needs one. They are then loaded from memory, since a shared host's temporary folder mostly allows no programs.
#include "support/failure.hpp"
#include "support/system/files.hpp"
#include "support/system/shared_library.hpp"

#include <dlfcn.h>
#include <mysql.h>
#include <sys/mman.h>
#include <unistd.h>

#include <string_view>

// The assembler finds the files that Portable.cmake has made.
#define HEITML_CARRY(name, file)                                                                                       \
    asm(".pushsection .rodata.carried, \"a\"\n" #name "Start: .incbin \"" file "\"\n" #name "End:\n.popsection");      \
    extern "C" [[gnu::visibility("hidden")]] const char name##Start[], name##End[] // NOLINT(*-avoid-c-arrays)

HEITML_CARRY(client, "libheitml-mysql.so");
HEITML_CARRY(logIn, "mysql-log-in.so");
HEITML_CARRY(markdownParser, "libmd4c.so.0");
HEITML_CARRY(markdownWriter, "libmd4c-html.so.0");

namespace heitml {
namespace {

[[noreturn]] void failLoading(std::string_view cause) {
    fail(concat("cannot load a library that this program carries: ", cause),
         "ask the host to install it: the package libmariadb3 or mariadb-connector-c, or for Markdown md4c");
}

/// The descriptor stays open: the loader takes a second file with the same path for the first.
void* loadBytes(std::string_view bytes) {
    const int file = memfd_create("heitml-library", MFD_CLOEXEC);
    if (file < 0 || !writeAll(file, bytes))
        failLoading("there is no room for it in memory");
    void* const library = dlopen(concat("/proc/self/fd/", file).c_str(), RTLD_LAZY | RTLD_LOCAL);
    if (library == nullptr) {
        close(file);
        failLoading(dlerror());
    }
    return library;
}

template <class Type>
Type* symbolIn(void* library, const char* name) {
    return reinterpret_cast<Type*>(dlsym(library, name));
}

void* loadClient() {
    void* const client = loadBytes({clientStart, clientEnd});
    void* const logIn = loadBytes({logInStart, logInEnd});
    MYSQL* const handle = symbolIn<decltype(mysql_init)>(client, "mysql_init")(nullptr);
    const bool isRegistered =
        handle != nullptr &&
        symbolIn<decltype(mysql_client_register_plugin)>(client, "mysql_client_register_plugin")(
            handle, symbolIn<st_mysql_client_plugin>(logIn, "_mysql_client_plugin_declaration_")) != nullptr;
    symbolIn<decltype(mysql_close)>(client, "mysql_close")(handle);
    if (!isRegistered)
        failLoading("it refuses the plug-in for MySQL's log-in");
    // `localhost` means the server's socket. The client knows where Debian has that, and this is Red Hat's place.
    constexpr const char* otherSocket = "/var/lib/mysql/mysql.sock";
    if (auto& socket = *symbolIn<const char*>(client, "mysql_unix_port");
        access(socket, F_OK) != 0 && access(otherSocket, F_OK) == 0)
        socket = otherSocket;
    return client;
}

} // namespace

void* openCarriedLibrary(std::string_view file) {
    if (file == "libmd4c-html.so.0") {
        // The loader knows the first by its name when the second asks for it.
        [[maybe_unused]] static void* const parser = loadBytes({markdownParserStart, markdownParserEnd});
        static void* const writer = loadBytes({markdownWriterStart, markdownWriterEnd});
        return writer;
    }
    if (file != "libmariadb.so.3")
        return nullptr;
    static void* const client = loadClient();
    return client;
}

} // namespace heitml
