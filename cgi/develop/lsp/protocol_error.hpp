#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace heitml::develop::lsp {

/// Becomes a JSON-RPC error.
class ProtocolError : public std::runtime_error {
public:
    enum Code : std::int16_t {
        ParseError = -32700,
        InvalidRequest = -32600,
        MethodNotFound = -32601,
        InvalidParams = -32602,
        InternalError = -32603,
        NotInitialized = -32002,
    };

    ProtocolError(Code errorCode, const std::string& message) : std::runtime_error(message), code(errorCode) {}

    Code code;
};

} // namespace heitml::develop::lsp
