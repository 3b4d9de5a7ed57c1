// Runs a program to its end, within the request's time and memory. The program starts clean: default signals, no
// descriptors but the standard three, and nothing of the visitor's request in its environment.
#pragma once

#include "output/sink.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace heitml {

struct ChildCommand {
    /// The first is the program, which is looked for along PATH unless it has a slash.
    std::vector<std::string> words;
    std::string directory;
    std::string_view input;
    /// Limits of its own, at which it is stopped with an error that a page can catch. 0 for none.
    double seconds = 0;
    std::size_t mostMemory = 0;
};

struct ChildOutcome {
    /// As a shell gives it: 128 plus the number of a fatal signal.
    int status = 0;
    /// The first 64 KB of what it wrote to standard error.
    std::string errors;

    /// Their start, as one line.
    [[nodiscard]] std::string complaint() const;
    /// Such as "status 2: no such file".
    [[nodiscard]] std::string describe() const;
};

/// With no `output`, standard output goes with standard error. At a limit, the program and its children are killed.
ChildOutcome runChild(const ChildCommand& command, Sink* output, Budget& budget);

} // namespace heitml
