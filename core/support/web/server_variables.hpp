// The names of the server variables. The parser needs them to tell one from a local variable.
#pragma once

#include "support/ascii.hpp"

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace heitml {

enum class ServerVariable : std::uint8_t {
    Ip,
    Host,
    User,
    UserAgent,
    Name,
    Date,
    Time,
    Server,
    Os,
    Dbsys,
    Debug,
    LocalUrl,
    FileName,
    Max,
    MaxNest,
    Fname,
    Field,
    Body,
    /// `Srv_` and the name of a CGI variable.
    Cgi,
};

inline constexpr auto serverVariableNames = std::to_array<std::string_view>(
    {"SrvIP", "SrvHost", "SrvUser", "SrvUserAgent", "SrvName", "SrvDate", "SrvTime", "SrvServer", "SrvOs", "SrvDbsys",
     "SrvDebug", "SrvLocalUrl", "SrvFileName", "SrvMax", "SrvMaxNest", "SrvFname", "SrvField", "SrvBody"});
inline constexpr std::string_view cgiVariablePrefix = "Srv_";

constexpr std::optional<ServerVariable> findServerVariable(std::string_view name) {
    if (!startsWithIgnoringCase(name, "Srv"))
        return std::nullopt;
    for (std::size_t index = 0; index < serverVariableNames.size(); ++index)
        if (equalsIgnoringCase(name, serverVariableNames[index]))
            return static_cast<ServerVariable>(index);
    return startsWithIgnoringCase(name, cgiVariablePrefix) ? std::optional(ServerVariable::Cgi) : std::nullopt;
}

inline constexpr std::string_view routeVariableName = "SrvRoute";
inline constexpr std::string_view errorVariableName = "SrvError";

/// These two are not reserved, since pages may have variables of their own with such names. They are ordinary
/// variables that each method starts with.
constexpr bool isPresetVariable(std::string_view name) {
    return equalsIgnoringCase(name, routeVariableName) || equalsIgnoringCase(name, errorVariableName);
}

constexpr bool isWritable(ServerVariable variable) {
    return variable == ServerVariable::Max || variable == ServerVariable::MaxNest;
}

} // namespace heitml
