#include "cgi/develop/editor/new_page.hpp"

#include "cgi/develop/editor/arguments.hpp"
#include "cgi/develop/editor/changes.hpp"
#include "cgi/develop/editor/descriptions.hpp"
#include "cgi/develop/editor/offers.hpp"
#include "cgi/develop/editor/placement.hpp"
#include "support/concat.hpp"
#include "support/failure.hpp"
#include "support/web/http.hpp"

#include <algorithm>

namespace heitml::develop::editor {
namespace {

constexpr std::string_view plainPage = "<!DOCTYPE html>\n<html>\n<head>\n<meta charset=\"utf-8\">\n"
                                       "<title>New page</title>\n</head>\n<body>\n</body>\n</html>\n";

std::string pageInLayout(const Visit& visit, const Given& order) {
    const std::string_view name = order["tag"].string();
    const std::vector<Offer> layouts = layoutsFor(visit);
    const auto layout = std::ranges::find_if(layouts, [&](const Offer& one) { return one.signature->name == name; });
    if (layout == layouts.end())
        refuse(422, concat("the site has no layout ", quote(name)));
    return concat(includeTagOf(layout->include), '\n', startTagOf(*layout->signature, settingsFrom(order["values"])),
                  "\n</", name, ">\n");
}

} // namespace

std::string fileForAddress(const std::string& folder, std::string_view path) {
    if (!path.starts_with('/') || path.find("/.") != std::string_view::npos ||
        std::ranges::any_of(path, [](unsigned char byte) { return byte < ' '; }))
        return {};
    const std::string_view name = path.substr(path.rfind('/') + 1);
    if (name.find('.') != std::string_view::npos && !isNamedLikePage(name))
        return {};
    std::string file = normalPath(concat(folder, path,
                                         name.empty()            ? "index.hei"
                                         : isNamedLikePage(name) ? ""
                                                                 : ".hei"));
    return FileStamp::of(file).exists() ? std::string() : std::move(file);
}

Revision prepareNewPage(const Visit& visit, const Given& order) {
    if (visit.missingPage.empty())
        refuse(422, "no page can be made at this address");
    const tooling::Draft page{visit.missingPage,
                              order["tag"].string().empty() ? std::string(plainPage) : pageInLayout(visit, order)};
    const tooling::PageSources drafted = tooling::readPageSources({page.path}, visit.documentRoot, visit.config, &page);
    if (!drafted.errors.empty())
        refuse(422, concat("the page would not compile: ", describeError(visit, drafted.errors.front())));
    return {concat("Create ", visit.shortName(page.path)), page.path, std::nullopt, page.bytes};
}

} // namespace heitml::develop::editor
