#include "cgi/develop/lsp/server.hpp"

#include "cgi/develop/lsp/answers.hpp"
#include "cgi/develop/lsp/positions.hpp"
#include "support/concat.hpp"

#include <rapidjson/document.h>

#include <algorithm>
#include <array>
#include <exception>
#include <utility>
#include <vector>

namespace heitml::develop::lsp {
namespace {

constexpr int incrementalSync = 2;
constexpr int warningMessage = 2;

using Question = Json (*)(Workspace& workspace, Document& document, std::size_t offset);

constexpr auto questionsAtPosition = std::to_array<std::pair<std::string_view, Question>>({
    {"textDocument/completion", completionAt},
    {"textDocument/hover", hoverAt},
    {"textDocument/definition", definitionAt},
});

Json capabilities() {
    const Json folders = Json::object({{"supported", true}, {"changeNotifications", true}});
    return Json::object(
        {{"positionEncoding", "utf-16"},
         {"textDocumentSync", Json::object({{"openClose", true}, {"change", incrementalSync}, {"save", true}})},
         {"completionProvider", Json::object({{"triggerCharacters", std::vector<Json>{"<", "/", ".", "("}}})},
         {"hoverProvider", true},
         {"definitionProvider", true},
         {"documentSymbolProvider", true},
         {"workspace", Json::object({{"workspaceFolders", folders}})}});
}

/// Of a failure in carrying out a request.
ProtocolError::Code codeOf(const std::exception& error) {
    if (const auto* const refusal = dynamic_cast<const ProtocolError*>(&error))
        return refusal->code;
    return dynamic_cast<const JsonError*>(&error) != nullptr ? ProtocolError::InvalidParams
                                                             : ProtocolError::InternalError;
}

std::optional<std::int64_t> versionOf(const Given& document) {
    return document["version"].isInteger() ? std::optional(document["version"].integer()) : std::nullopt;
}

} // namespace

Server::Server(Workspace workspace, Sender send) : workspace_(std::move(workspace)), send_(std::move(send)) {}

void Server::receive(std::string_view bytes) {
    reader_.add(bytes);
    while (!hasExited_) {
        try {
            const std::optional<std::string> message = reader_.take();
            if (!message)
                return;
            handle(*message);
        } catch (const ProtocolError& error) {
            refuse({}, error.code, error.what());
        } catch (const JsonError& error) {
            refuse({}, ProtocolError::ParseError, error.what());
        }
    }
}

void Server::handle(std::string_view text) {
    rapidjson::Document parsed;
    parseMessage(text, parsed);
    const Given message(&parsed, "message");
    const Given givenId = message["id"];
    const Json id = givenId.isString() ? Json(givenId.string()) : givenId.isInteger() ? givenId.integer() : Json();
    if (parsed.IsObject() && !parsed.HasMember("method") && (parsed.HasMember("result") || parsed.HasMember("error")))
        return; // An answer, though the server asks nothing.
    if (!message["method"].isString() || (givenId.exists() && !givenId.isString() && !givenId.isInteger()))
        return refuse(id, ProtocolError::InvalidRequest,
                      "a message must be an object with a method, and its id a string or an integer");
    const std::string_view method = message["method"].string();
    if (method != "textDocument/didChange")
        publishDiagnostics();
    try {
        if (givenId.exists())
            reply(id, "result", answer(method, message["params"]));
        else
            notice(method, message["params"]);
    } catch (const std::exception& error) {
        if (givenId.exists())
            refuse(id, codeOf(error), error.what());
        else
            log(concat(quote(method), " is ignored: ", error.what()));
    }
}

Json Server::answer(std::string_view method, const Given& parameters) {
    if (phase_ == Phase::Starting && method == "initialize")
        return initialize(parameters);
    if (phase_ == Phase::Starting)
        throw ProtocolError(ProtocolError::NotInitialized, "the first request must be initialize");
    if (phase_ == Phase::ShutDown || method == "initialize")
        throw ProtocolError(ProtocolError::InvalidRequest,
                            wasShutDown() ? "the server is shut down" : "the server is initialized already");
    if (method == "shutdown") {
        phase_ = Phase::ShutDown;
        return {};
    }
    const auto* const question =
        std::ranges::find_if(questionsAtPosition, [&](const auto& entry) { return entry.first == method; });
    if (question == questionsAtPosition.end() && method != "textDocument/documentSymbol")
        throw ProtocolError(ProtocolError::MethodNotFound, concat("there is no method ", quote(method)));
    Document* const document = workspace_.find(parameters["textDocument"]["uri"].string());
    if (document == nullptr)
        return {};
    if (question == questionsAtPosition.end())
        return symbolsOf(workspace_, *document);
    return question->second(workspace_, *document, offsetOf(document->text, parameters["position"]));
}

Json Server::initialize(const Given& parameters) {
    std::vector<Given> roots{parameters["rootUri"]};
    if (parameters["workspaceFolders"].exists())
        for (const Given& folder : parameters["workspaceFolders"].elements())
            roots.push_back(folder["uri"]);
    for (const Given& root : roots)
        if (auto path = root.exists() ? pathOfUri(root.string()) : std::nullopt)
            workspace_.folders.push_back(std::move(*path));
    phase_ = Phase::Running;
    return Json::object({{"capabilities", capabilities()}, {"serverInfo", Json::object({{"name", "heitml"}})}});
}

void Server::notice(std::string_view method, const Given& parameters) {
    hasExited_ = method == "exit";
    if (phase_ != Phase::Running)
        return;
    const Given document = parameters["textDocument"];
    if (method == "textDocument/didOpen") {
        workspace_.open(document["uri"].string(), std::string(document["text"].string())).version = versionOf(document);
        publishDiagnostics();
    } else if (method == "textDocument/didChange") {
        change(parameters);
    } else if (method == "textDocument/didClose") {
        workspace_.close(document["uri"].string());
        notify("textDocument/publishDiagnostics",
               Json::object({{"uri", document["uri"].string()}, {"diagnostics", std::vector<Json>()}}));
    } else if (method == "textDocument/didSave" || method == "workspace/didChangeWatchedFiles") {
        workspace_.noteChangeOnDisk();
    } else if (method == "workspace/didChangeWorkspaceFolders") {
        changeFolders(parameters["event"]);
    }
}

/// A bad change leaves the text as it was.
void Server::change(const Given& parameters) {
    Document* const document = workspace_.find(parameters["textDocument"]["uri"].string());
    if (document == nullptr)
        throw ProtocolError(ProtocolError::InvalidParams, "the document is not open");
    std::string text = document->text;
    for (const Given& edit : parameters["contentChanges"].elements()) {
        const Given range = edit["range"];
        const std::size_t start = range.exists() ? offsetOf(text, range["start"]) : 0;
        const std::size_t end = range.exists() ? offsetOf(text, range["end"]) : text.size();
        if (end < start)
            throw ProtocolError(ProtocolError::InvalidParams, "a range ends before its start");
        text.replace(start, end - start, edit["text"].string());
    }
    document->text = std::move(text);
    document->version = versionOf(parameters["textDocument"]);
    workspace_.noteChange(*document);
}

void Server::changeFolders(const Given& event) {
    for (const Given& folder : event["removed"].elements())
        std::erase(workspace_.folders, pathOfUri(folder["uri"].string()).value_or(""));
    for (const Given& folder : event["added"].elements())
        if (auto path = pathOfUri(folder["uri"].string()))
            workspace_.folders.push_back(std::move(*path));
    workspace_.noteChangeOnDisk();
}

void Server::publishDiagnostics() {
    for (auto& [path, document] : workspace_.documents) {
        if (std::exchange(document.isChecked, true))
            continue;
        try {
            notify("textDocument/publishDiagnostics",
                   Json::object({{"uri", document.uri},
                                 {"version", document.version ? *document.version : Json()},
                                 {"diagnostics", diagnosticsOf(workspace_, document)}}));
        } catch (const std::exception& error) {
            log(concat("cannot check ", path, ": ", error.what()));
        }
    }
    for (const std::string& warning : std::exchange(workspace_.warnings, {}))
        if (saidWarnings_.insert(warning).second)
            log(warning);
}

void Server::notify(std::string_view method, const Json& parameters) {
    send_(framed(Json::object({{"jsonrpc", "2.0"}, {"method", method}, {"params", parameters}}).text()));
}

void Server::log(std::string_view message) {
    notify("window/logMessage", Json::object({{"type", warningMessage}, {"message", message}}));
}

/// Here a null is written out.
void Server::reply(const Json& id, std::string_view member, const Json& value) {
    send_(framed(concat(R"({"jsonrpc":"2.0","id":)", id.text(), ",\"", member, "\":", value.text(), '}')));
}

void Server::refuse(const Json& id, ProtocolError::Code code, std::string_view message) {
    reply(id, "error", Json::object({{"code", static_cast<int>(code)}, {"message", message}}));
}

} // namespace heitml::develop::lsp
