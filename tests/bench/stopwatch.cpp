// Runs commands in turn, many times, and prints the median wall time (in microseconds) and peak memory (in kilobytes)
// of each. Taking turns spreads the machine's noise evenly, and a small parent adds little time and memory of its own.
//
// usage: stopwatch ROUNDS [NAME=VALUE ...] PROGRAM [ARGUMENT ...] [-- [NAME=VALUE ...] PROGRAM ...] ...
// A command gets only its own variables. Its standard input is the file that STOPWATCH_INPUT names among them.
#include <fcntl.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <random>
#include <span>
#include <string_view>
#include <vector>

namespace {

struct Command {
    std::vector<char*> variables;
    std::vector<char*> words;
    const char* input = "/dev/null";
    std::vector<double> microseconds;
    std::vector<double> kilobytes;
};

std::vector<Command> readCommands(std::span<char*> words) {
    constexpr std::string_view inputVariable = "STOPWATCH_INPUT=";
    std::vector<Command> commands(1);
    for (char* word : words) {
        const std::string_view text = word;
        if (text == "--")
            commands.emplace_back();
        else if (text.starts_with(inputVariable))
            commands.back().input = word + inputVariable.size();
        else if (commands.back().words.empty() && text.find('=') != std::string_view::npos)
            commands.back().variables.push_back(word);
        else
            commands.back().words.push_back(word);
    }
    for (Command& command : commands) {
        command.variables.push_back(nullptr);
        command.words.push_back(nullptr);
    }
    return commands;
}

bool measure(Command& command) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, 0, command.input, O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&actions, 1, "/dev/null", O_WRONLY, 0);
    pid_t child = 0;
    int status = 1;
    rusage usage{};
    const auto start = std::chrono::steady_clock::now();
    if (posix_spawn(&child, command.words[0], &actions, nullptr, command.words.data(), command.variables.data()) == 0)
        wait4(child, &status, 0, &usage);
    command.microseconds.push_back(
        std::chrono::duration<double, std::micro>(std::chrono::steady_clock::now() - start).count());
    command.kilobytes.push_back(static_cast<double>(usage.ru_maxrss));
    posix_spawn_file_actions_destroy(&actions);
    return status == 0;
}

double median(std::vector<double>& samples) {
    std::sort(samples.begin(), samples.end());
    return samples[samples.size() / 2];
}

} // namespace

int main(int count, char** arguments) {
    const int rounds = count > 2 ? std::atoi(arguments[1]) : 0;
    if (rounds < 1) {
        std::fputs("usage: stopwatch ROUNDS COMMAND [-- COMMAND] ...\n", stderr);
        return 2;
    }
    std::vector<Command> commands = readCommands({arguments + 2, arguments + count});
    std::vector<std::size_t> turn(commands.size());
    std::iota(turn.begin(), turn.end(), 0);
    std::minstd_rand random(std::random_device{}());
    for (int round = 0; round < rounds; ++round) {
        // What a command finds in the caches and in free memory depends on the one before it.
        std::shuffle(turn.begin(), turn.end(), random);
        for (const std::size_t index : turn) {
            if (commands[index].words[0] == nullptr || !measure(commands[index])) {
                std::fprintf(stderr, "stopwatch: command %zu failed\n", index + 1);
                return 1;
            }
        }
    }
    for (Command& command : commands)
        std::printf("%.1f %.0f\n", median(command.microseconds), median(command.kilobytes));
}
