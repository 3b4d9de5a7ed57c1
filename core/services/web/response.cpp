#include "services/web/response.hpp"

#include "output/escapers.hpp"
#include "services/editing/origins.hpp"
#include "services/library/slots.hpp"
#include "services/web/download.hpp"
#include "support/ascii.hpp"
#include "support/web/headers.hpp"
#include "support/web/http.hpp"

namespace heitml {

void dropOutput(Services& services, Language language, bool keepsSlots) {
    services.machine().restartPageOutput(language);
    if (auto* const slots = services.findPart<Slots>())
        slots->restart(keepsSlots);
    if (auto* const download = services.findPart<Download>()) {
        download->isAnswer = false;
        download->file.reset();
    }
    if (auto* const origins = services.findPart<Origins>())
        origins->take(services.machine().pageOutput().sink);
}

std::string locationOf(Budget& budget, std::string_view url) {
    Sink escaped(budget, Language::Plain);
    for (const char& character : url) {
        if (isAscii(character) && character > ' ' && character != '\\')
            escaped.append({&character, 1});
        else
            escapeUrlPart(escaped, {&character, 1});
    }
    return std::string(escaped.view());
}

void setRedirect(Services& services, std::string_view url, int status) {
    std::string location = locationOf(services.heap.budget, url);
    removeHeader(services.response.headers, "Location");
    services.response.headers.emplace_back("Location", std::move(location));
    services.response.status = status;
    dropOutput(services, Language::Html, false);
}

void addOwnCookie(Services& services, std::string_view name, std::string_view content) {
    services.response.headers.emplace_back("Set-Cookie",
                                           concat(name, "=", content, "; Path=/; HttpOnly; SameSite=Lax",
                                                  services.isHttps() || needsSecure(name) ? "; Secure" : ""));
}

std::string requestedUrl(const Services& services) {
    if (const std::optional<std::string_view> target = services.variable("REQUEST_URI"))
        return std::string(*target);
    const std::string_view query = services.variable("QUERY_STRING").value_or("");
    return concat(services.variable("SCRIPT_NAME").value_or(""), services.variable("PATH_INFO").value_or(""),
                  query.empty() ? "" : "?", query);
}

} // namespace heitml
