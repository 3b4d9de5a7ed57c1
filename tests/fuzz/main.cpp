// libFuzzer's way in. HEITML_FUZZ_TARGET names the target.
#include "tests/fuzz/targets.hpp"

#include <cstdint>
#include <cstdlib>
#include <stdexcept>

namespace {

heitml::fuzz::Target chosenTarget() {
    const char* const name = std::getenv("HEITML_FUZZ_TARGET");
    for (const heitml::fuzz::Target& target : heitml::fuzz::targets())
        if (name != nullptr && target.name == name)
            return target;
    throw std::invalid_argument("HEITML_FUZZ_TARGET must name a folder of tests/fuzz/inputs");
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
    static const heitml::fuzz::Target target = chosenTarget();
    target.run({reinterpret_cast<const char*>(bytes), size});
    return 0;
}
