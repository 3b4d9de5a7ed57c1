#include "services/system/process_memory.hpp"

#include "support/concat.hpp"
#include "support/system/files.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <charconv>
#include <string>
#include <vector>

namespace heitml {
namespace {

/// Of a short file in /proc that has numbers between blanks. None once the process has gone.
std::vector<std::size_t> numbersIn(const std::string& path) {
    std::array<char, 4096> text{};
    const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
    const char* const end = text.data() + std::max<ssize_t>(file ? read(file.get(), text.data(), text.size()) : 0, 0);
    std::vector<std::size_t> numbers;
    for (const char* at = text.data(); at < end; ++at)
        at = std::from_chars(at, end, numbers.emplace_back()).ptr;
    return numbers;
}

} // namespace

std::size_t memoryOfProcessTree(pid_t root) {
    constexpr std::size_t mostProcesses = 1000;
    enum Column : std::size_t { Reserved, Resident, FromFiles };
    std::size_t pages = 0;
    std::vector<std::size_t> processes{static_cast<std::size_t>(root)};
    for (std::size_t index = 0; index < std::min(processes.size(), mostProcesses); ++index) {
        const std::string folder = concat("/proc/", processes[index]);
        if (const std::vector<std::size_t> sizes = numbersIn(folder + "/statm"); sizes.size() > FromFiles)
            pages += sizes[Resident] - std::min(sizes[FromFiles], sizes[Resident]);
        for (const std::size_t child : numbersIn(concat(folder, "/task/", processes[index], "/children")))
            processes.push_back(child);
    }
    return pages * static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
}

} // namespace heitml
