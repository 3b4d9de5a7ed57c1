// A large library that few pages need, loaded on first use so that the others do not pay for it at start-up.
#pragma once

#include <initializer_list>
#include <string_view>

namespace heitml {

/// The library stays loaded until the process ends: those that it loads in turn do not survive unloading.
class SharedLibrary {
public:
    /// Takes the first of the files that is there. Fails, naming the Debian package, when none is.
    SharedLibrary(std::initializer_list<const char*> files, std::string_view what, std::string_view package);

    template <class Function>
    [[nodiscard]] Function* find(const char* name) const {
        return reinterpret_cast<Function*>(findAddress(name));
    }

private:
    [[nodiscard]] void* findAddress(const char* name) const;

    void* handle_ = nullptr;
    std::string_view what_;
    std::string_view package_;
};

/// Defined only by a program that carries libraries in itself, and asked when the system has none of the files. Null
/// for a file that it does not carry.
[[gnu::weak]] void* openCarriedLibrary(std::string_view file);

/// In a struct derived from SharedLibrary: a member that points to the library's function of that name.
#define HEITML_IMPORT(name) decltype(::name)* const name = find<decltype(::name)>(#name) // NOLINT(*-macro-parentheses)

} // namespace heitml
