// What code that was compiled with today's headers asks of glibc, and version 2.28 lacks. None of it is exported.
#include <dlfcn.h>

#include <array>

// NOLINTBEGIN(cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming): the names are glibc's
extern "C" {

/// False is always safe: reference counts are then changed atomically.
char __libc_single_threaded = 0;

/// The processor's features, as the loader found them. Where it cannot say, there are none beyond the baseline.
const void* __x86_get_cpuid_feature_leaf(unsigned leaf) {
    static constexpr std::array<unsigned, 8> none{};
    static auto* const newer = reinterpret_cast<const void* (*)(unsigned)>(dlsym(RTLD_DEFAULT, __func__));
    return newer != nullptr ? newer(leaf) : none.data();
}
}
// NOLINTEND(cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming)
