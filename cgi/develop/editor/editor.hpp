// `heitml serve --edit`: stands between the server and the site. It gives each page the tool bar's script, and answers
// that script under an address of its own. Any thread may call it.
#pragma once

#include "cgi/develop/common/json.hpp"
#include "cgi/develop/editor/redirects.hpp"
#include "cgi/develop/editor/source_files.hpp"
#include "cgi/develop/editor/visit.hpp"
#include "cgi/request/folder_server.hpp"

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

namespace heitml::develop::editor {

class Editor {
public:
    using Answer = cgi::FolderServer::Answer;
    /// Answers the request as the server does without the editor, after that further adjustment.
    using Serve = std::function<Answer(const cgi::Gateway::Adjustment& adjust)>;

    /// No file of a site is served under a name that starts with a dot.
    static constexpr std::string_view address = "/.heitml-edit/";

    explicit Editor(std::string folder);

    /// The server has made sure that a Host header names this machine.
    Answer answer(const cgi::HttpRequest& request, cgi::BodySource& body, const Serve& serve);

private:
    struct Tab {
        std::shared_ptr<const Visit> visit;
        Stamps stamps;
        Stamps migrations;
        /// Handed out once.
        Json opening;
        std::uint64_t lastUse = 0;
        /// A script's request names them as its User-Agent and its Referer.
        std::string browser;
        std::string address;
        /// The reports of such requests, until the next poll.
        std::vector<Json> fetched{};
    };

    Answer answerForSite(const cgi::HttpRequest& request, const Serve& serve);
    void equip(Response& response, const cgi::HttpRequest& request, const std::shared_ptr<Visit>& visit,
               const Inspection& inspection, Stamps stamps, bool isErrorPage);
    void noteFetch(const cgi::HttpRequest& request, Json report);
    Response answerScript(const cgi::HttpRequest& request, cgi::BodySource& body);
    Json carryOut(std::string_view command, const Given& order);
    Tab& tabOf(const Given& order);
    Json poll(Tab& tab, const Given& order);

    const std::string folder_;
    const std::string secret_;

    std::mutex mutex_;
    std::map<std::size_t, Tab> tabs_;
    std::uint64_t clock_ = 0;
    /// What the latest answer for each path was made from, for the pages that load it as a style, script or picture.
    std::map<std::string, Stamps, std::less<>> resources_;
    Redirects redirects_;
    History history_;
    bool showsHandles_ = true;
    /// The script's own state. It is kept here over a reload, where the page's storage would show it to the page.
    std::string view_;
};

} // namespace heitml::develop::editor
