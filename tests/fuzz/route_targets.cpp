#include "tests/fuzz/route_targets.hpp"

#include "cgi/request/folder_server.hpp"
#include "tests/unit/pages.hpp"

#include <stdexcept>
#include <string>

namespace heitml::fuzz {
namespace {

struct RoutedSite : test::Folder {
    RoutedSite() {
        write("site/.heitml", "root = on\nprettyurls = on\nerrorpage = oops.heitml");
        write("site/oops.heitml", "sorry");
        write("site/open.txt", "open");
        for (const std::string page : {"index", "a", "a/b", "a/[id]", "a/[id]/b", "[first]/c/index", "[...rest]"})
            write("site/" + page + ".hei", R"(<let setheader("Link", SrvLocalUrl)>page)");
        for (const std::string file : {"outside.hei", "[id].hei", "site/.git/x.hei", "site/x.db", "site/a.hei~"})
            write(file, "private");
    }
};

} // namespace

void findRoutes(std::string_view input) {
    static const RoutedSite site;
    static cgi::FolderServer server(site.path + "/site", 80, site.path + "/heitml", {});
    cgi::TextBody body;
    const auto [response, file] = server.answer({"GET", std::string(input)}, body);
    if (!file.empty() && file != site.path + "/site/open.txt")
        throw std::logic_error("only a public file is sent");
    if (response.body.view() == "private" || response.status >= 500)
        throw std::logic_error("an address leads to a public page, or is refused");
    for (const auto& [name, value] : response.headers)
        if ((name == "Link" || name == "Location") && (value.starts_with("//") || value.starts_with("/\\")))
            throw std::logic_error("a page's own URL names no other host");
}

} // namespace heitml::fuzz
