#include "cgi/commands.hpp"
#include "support/failure.hpp"
#include "support/files.hpp"

#include <array>
#include <climits>
#include <unistd.h>
#include <vector>

namespace heitml::cgi {

int serveCommand(Arguments arguments) {
    std::vector<std::string> words{"heitml-serve"};
    words.insert(words.end(), arguments.begin(), arguments.end());
    std::vector<char*> pointers(words.size() + 1);
    for (std::size_t index = 0; index < words.size(); ++index)
        pointers[index] = words[index].data();

    std::array<char, PATH_MAX + 1> self{};
    if (readlink("/proc/self/exe", self.data(), PATH_MAX) > 0)
        execv(joinPath(directoryOf(self.data()), words.front()).c_str(), pointers.data());
    execvp(pointers.front(), pointers.data());
    failSystem("cannot start heitml-serve, which must be beside heitml or on the PATH");
}

} // namespace heitml::cgi
