#include "cgi/commands/commands.hpp"
#include "cgi/process.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"

#include <unistd.h>
#include <vector>

namespace heitml::cgi {

int developCommand(std::string_view tool, Arguments arguments) {
    constexpr const char* file = "heitml-serve";
    std::vector<std::string> words{concat("heitml-", tool)};
    words.insert(words.end(), arguments.begin(), arguments.end());
    std::vector<char*> pointers(words.size() + 1);
    for (std::size_t index = 0; index < words.size(); ++index)
        pointers[index] = words[index].data();

    if (const std::string self = executablePath(); !self.empty())
        execv(joinPath(directoryOf(self), file).c_str(), pointers.data());
    execvp(file, pointers.data());
    failSystem("cannot start heitml-serve, which must be beside heitml or on the PATH");
}

} // namespace heitml::cgi
