#include "cgi/command_line.hpp"
#include "cgi/commands/commands.hpp"
#include "cgi/fastcgi/socket.hpp"
#include "cgi/fastcgi/status.hpp"
#include "support/failure.hpp"

#include <cstdlib>
#include <unistd.h>

namespace heitml::cgi {

int statusCommand(Arguments arguments) {
    Options options(arguments);
    const std::optional<std::string_view> address = options.take("--listen");
    const bool isForPrometheus = options.takeFlag("--prometheus");
    if (const Arguments operands = options.operands(); !operands.empty())
        throw UsageError(concat("unexpected argument ", quote(operands.front())));

    std::optional<StatusTexts> status = askForStatus(address.value_or(packagedAddress));
    if (!status && !address)
        status = askForStatus(defaultAddress);
    if (!status)
        fail(address ? concat("no heitml fcgi of this machine listens on ", *address)
                     : concat("no heitml fcgi listens on ", packagedAddress, " or ", defaultAddress,
                              "; name its address with --listen"));
    return writeAll(STDOUT_FILENO, isForPrometheus ? status->forPrometheus : status->forPeople) ? EXIT_SUCCESS
                                                                                                : EXIT_FAILURE;
}

} // namespace heitml::cgi
