#include "support/system/shared_library.hpp"

#include "support/failure.hpp"

#include <dlfcn.h>

namespace heitml {

SharedLibrary::SharedLibrary(std::initializer_list<const char*> files, std::string_view what, std::string_view package)
    : what_(what), package_(package) {
    for (const char* const file : files) {
        handle_ = dlopen(file, RTLD_LAZY | RTLD_LOCAL);
        if (handle_ != nullptr)
            return;
    }
    const std::string cause = dlerror();
    handle_ = openCarriedLibrary != nullptr ? openCarriedLibrary(*files.begin()) : nullptr;
    if (handle_ == nullptr)
        fail(concat("cannot load ", what, ", which is in the package ", package, ": ", cause));
}

void* SharedLibrary::findAddress(const char* name) const {
    void* const address = dlsym(handle_, name);
    if (address == nullptr)
        fail(concat(what_, " lacks ", name, ": install a newer package ", package_));
    return address;
}

} // namespace heitml
