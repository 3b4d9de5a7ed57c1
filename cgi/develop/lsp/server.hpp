// The language server: takes a client's bytes, and gives those to send back. It has no thread and reads no stream.
#pragma once

#include "cgi/develop/common/json.hpp"
#include "cgi/develop/lsp/framing.hpp"
#include "cgi/develop/lsp/protocol_error.hpp"
#include "cgi/develop/lsp/workspace.hpp"

#include <cstdint>
#include <functional>
#include <set>
#include <string>
#include <string_view>

namespace heitml::develop::lsp {

class Server {
public:
    using Sender = std::function<void(std::string_view bytes)>;

    Server(Workspace workspace, Sender send);

    void receive(std::string_view bytes);
    /// To be called when no more input waits. Of changes that come in a row, only the last is checked.
    void publishDiagnostics();

    [[nodiscard]] bool hasExited() const { return hasExited_; }
    [[nodiscard]] bool wasShutDown() const { return phase_ == Phase::ShutDown; }

private:
    enum class Phase : std::uint8_t { Starting, Running, ShutDown };

    void handle(std::string_view text);
    Json answer(std::string_view method, const Given& parameters);
    Json initialize(const Given& parameters);
    void notice(std::string_view method, const Given& parameters);
    void change(const Given& parameters);
    void changeFolders(const Given& event);

    void notify(std::string_view method, const Json& parameters);
    void log(std::string_view message);
    void reply(const Json& id, std::string_view member, const Json& value);
    void refuse(const Json& id, ProtocolError::Code code, std::string_view message);

    Workspace workspace_;
    Sender send_;
    MessageReader reader_;
    Phase phase_ = Phase::Starting;
    bool hasExited_ = false;
    std::set<std::string> saidWarnings_;
};

} // namespace heitml::develop::lsp
