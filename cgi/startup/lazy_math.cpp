// Stands in for libm in the statically linked program, and loads it on first use. Few pages need it, and loading it
// would add a tenth to every CGI request. glibc's own libm.a cannot be linked into a dynamic program.
#include <dlfcn.h>
#include <gnu/lib-names.h>

#include <cstdio>
#include <cstdlib>

namespace {

template <class Function>
Function* load(const char* name) {
    static void* const library = dlopen(LIBM_SO, RTLD_LAZY);
    void* const function = library != nullptr ? dlsym(library, name) : nullptr;
    if (function == nullptr) {
        std::fprintf(stderr, "heitml: cannot load %s from %s\n", name, LIBM_SO);
        std::_Exit(EXIT_FAILURE);
    }
    return reinterpret_cast<Function*>(function);
}

} // namespace

// A function that is missing here is linked from libm as usual.
#define HEITML_UNARY(name)                                                                                             \
    extern "C" double name(double x) {                                                                                 \
        static auto* const function = load<double(double)>(#name);                                                     \
        return function(x);                                                                                            \
    }
#define HEITML_BINARY(name)                                                                                            \
    extern "C" double name(double x, double y) {                                                                       \
        static auto* const function = load<double(double, double)>(#name);                                             \
        return function(x, y);                                                                                         \
    }

HEITML_UNARY(acos)
HEITML_UNARY(acosh)
HEITML_UNARY(asin)
HEITML_UNARY(asinh)
HEITML_UNARY(atan)
HEITML_UNARY(atanh)
HEITML_UNARY(ceil)
HEITML_UNARY(cos)
HEITML_UNARY(cosh)
HEITML_UNARY(exp)
HEITML_UNARY(floor)
HEITML_UNARY(log)
HEITML_UNARY(round)
HEITML_UNARY(sin)
HEITML_UNARY(sinh)
HEITML_UNARY(sqrt)
HEITML_UNARY(tan)
HEITML_UNARY(tanh)
HEITML_UNARY(trunc)
HEITML_BINARY(atan2)
HEITML_BINARY(fmod)
HEITML_BINARY(pow)

extern "C" double frexp(double x, int* exponent) {
    static auto* const function = load<double(double, int*)>("frexp");
    return function(x, exponent);
}

extern "C" double modf(double x, double* whole) {
    static auto* const function = load<double(double, double*)>("modf");
    return function(x, whole);
}

// The linker asks for libm before it drops the code that calls these.
#define HEITML_SCALING(Real, name)                                                                                     \
    extern "C" Real name(Real x, int exponent) {                                                                       \
        static auto* const function = load<Real(Real, int)>(#name);                                                    \
        return function(x, exponent);                                                                                  \
    }
HEITML_SCALING(float, ldexpf)
HEITML_SCALING(double, ldexp)
HEITML_SCALING(long double, ldexpl)

extern "C" int fegetround() {
    static auto* const function = load<int()>("fegetround");
    return function();
}

extern "C" int fesetround(int mode) {
    static auto* const function = load<int(int)>("fesetround");
    return function(mode);
}

extern "C" long long llround(double x) {
    static auto* const function = load<long long(double)>("llround");
    return function(x);
}
