#include "output/earlier_text.hpp"
#include "services/web/flash.hpp"

#include "services/web/groups.hpp"
#include "services/web/response.hpp"
#include "services/web/site_secret.hpp"
#include "support/ascii.hpp"
#include "support/unicode.hpp"
#include "support/web/headers.hpp"
#include "support/web/http.hpp"

#include <algorithm>
#include <array>
#include <optional>

namespace heitml {
namespace {

/// The cookie holds the texts, each followed by a NUL. This purpose names that version of it.
constexpr std::string_view flashPurpose = "flash 1";
/// With the usual buffers, nginx takes 4 KB for all headers of a response.
constexpr std::size_t mostFlashBytes = 1500;
constexpr std::string_view flashCookieSuffix = "_flash";
/// A message about something starts with its name and its address, each ended by this. The address may be empty.
constexpr char partEnd = '\x1f';

std::string withoutPartEnds(std::string_view text) {
    std::string plain(text);
    std::erase(plain, partEnd);
    return plain;
}

const std::string* findFlashCookie(const Services& services) {
    // The secret may lie in the database, without which the page for a failure must work.
    if (services.reportedError != nullptr && services.reportedError->status >= 500)
        return nullptr;
    const std::string_view stem = services.config.sessionCookie;
    for (const auto& [name, value] : services.request.cookies)
        if (name.ends_with(flashCookieSuffix) && name == concat(stem, flashCookieSuffix) && !value.empty())
            return &value;
    return nullptr;
}

/// Where a page's content starts: in its `main`, else in its `body`, else at the first element that is not of the head.
std::optional<std::size_t> startOfContent(const Sink& output) {
    const std::string_view page = output.view();
    static constexpr auto headElements =
        std::to_array<std::string_view>({"html", "head", "meta", "link", "title", "base", "style", "script"});
    std::optional<std::size_t> found;
    Context context = Context::startOf(Language::Html);
    std::size_t done = 0;
    const auto isInText = [&](std::size_t offset) {
        while (done < offset) {
            const std::string_view piece = output.piece(done, offset);
            context = advance(context, piece);
            done += piece.size();
        }
        return context.state == HtmlState::Data && context.foreignDepth == 0;
    };
    std::size_t searchedEnd = 0;
    const auto findTag = [&](std::size_t from) {
        for (; from < page.size(); from = searchedEnd) {
            if (from >= searchedEnd)
                searchedEnd = from + output.piece(from, page.size()).size();
            if (const std::size_t start = page.substr(0, searchedEnd).find('<', from); start != std::string_view::npos)
                return start;
        }
        return std::string_view::npos;
    };
    for (std::size_t start = findTag(0); start != std::string_view::npos; start = findTag(start + 1)) {
        const std::size_t end = std::min(page.find_first_of(" \t\r\n/><", start + 1), page.size());
        const std::string name = lowerCase(page.substr(start + 1, end - start - 1));
        if (name.empty() || !isLetter(name[0]) || std::ranges::count(headElements, name) > 0 ||
            (found && name != "main") || !isInText(start))
            continue;
        if (name != "main" && name != "body") {
            found = start;
            continue;
        }
        do
            start = page.find('>', start + 1);
        while (start != std::string_view::npos && !isInText(start + 1));
        if (start == std::string_view::npos)
            break;
        found = start + 1;
        if (name == "main")
            break;
    }
    return found || !isInText(page.size()) ? found : page.size();
}

class Flash final : public RequestPart {
public:
    explicit Flash(Services& services) : services_(services) {
        const std::string* const cookie = findFlashCookie(services);
        hasCookie_ = cookie != nullptr;
        if (!hasCookie_)
            return;
        const std::string texts = services.part<SiteSecret>().unseal(flashPurpose, *cookie).value_or("");
        for (std::size_t start = 0, end = 0; (end = texts.find('\0', start)) != std::string::npos; start = end + 1)
            messages_.push_back({texts.substr(start, end - start), true, 0, {}});
    }

    void add(std::string_view text) {
        constexpr std::string_view ellipsis = "…";
        std::string kept(text.substr(0, mostFlashBytes));
        std::erase(kept, '\0');
        if (kept.size() >= mostFlashBytes) {
            std::size_t end = mostFlashBytes - ellipsis.size() - 1;
            while (end > 0 && (static_cast<unsigned char>(kept[end]) & 0xC0U) == 0x80U)
                --end;
            kept.replace(end, std::string::npos, ellipsis);
            services_.warn(concat("flash: the message is cut to the limit of ", mostFlashBytes, " bytes"));
        }
        services_.part<SiteSecret>(); // At the page's end it would be too late to store a new one.
        services_.heap.budget.spend(messages_.size());
        services_.heap.budget.require(messages_.size() * mostFlashBytes);
        messages_.push_back({std::move(kept), false, services_.machine().tryDepth(), {}});
    }

    void show(Collector& output) {
        services_.heap.budget.spend(messages_.size());
        for (Message& message : messages_) {
            if (!message.shownInTry) {
                write(output, message);
                message.shownInTry = services_.machine().tryDepth();
            }
        }
    }

    /// A `try` that fails takes back the messages that it added, and its output with those that it showed.
    void leaveTry(std::size_t depth, bool hasFailed) override {
        if (hasFailed)
            std::erase_if(messages_, [&](const Message& message) { return message.addedInTry >= depth; });
        for (Message& message : messages_) {
            message.addedInTry = std::min(message.addedInTry, depth - 1);
            if (message.shownInTry && *message.shownInTry >= depth)
                message.shownInTry = hasFailed ? std::nullopt : std::optional(depth - 1);
        }
    }

    void finish(bool showsPage) {
        if (showsPage && isPage()) {
            showAtTop();
            std::erase_if(messages_, [](const Message& message) { return message.shownInTry.has_value(); });
            addDefaultHeader(services_.response.headers, "Cache-Control", "private, no-cache");
        }
        std::string texts;
        for (; !messages_.empty(); messages_.pop_back()) {
            const std::string& text = messages_.back().text;
            if (texts.size() + text.size() >= mostFlashBytes) {
                services_.warn(concat("flash: older messages are dropped, as all pass ", mostFlashBytes, " bytes"));
                break;
            }
            texts.insert(0, text + '\0');
        }
        const std::string name = concat(services_.config.sessionCookie, flashCookieSuffix);
        // The time is for a visitor who never gets to the next page.
        if (!texts.empty())
            addOwnCookie(services_, name, services_.part<SiteSecret>().seal(flashPurpose, texts) + "; Max-Age=600");
        else if (hasCookie_)
            addOwnCookie(services_, name, "; Max-Age=0");
    }

private:
    struct Message {
        std::string text;
        /// It came with the request, so this is its next page.
        bool isDue;
        // Depths of `try` blocks.
        std::size_t addedInTry;
        std::optional<std::size_t> shownInTry;
    };

    void write(Collector& output, const Message& message) const {
        output.sink.write(R"(<p class="flash" role="status">)");
        std::string_view text = message.text;
        const std::size_t nameEnd = text.find(partEnd);
        const std::size_t addressEnd = text.rfind(partEnd);
        if (nameEnd != addressEnd) {
            writeSubject(output, text.substr(0, nameEnd), text.substr(nameEnd + 1, addressEnd - nameEnd - 1));
            text.remove_prefix(addressEnd + 1);
        }
        output.print(makeString(services_.heap, text), {});
        output.sink.write("</p>");
    }

    void writeSubject(Collector& output, std::string_view name, std::string_view address) const {
        output.sink.write(R"(<strong class="flash-subject">)");
        if (!address.empty()) {
            output.sink.write(R"(<a href=")");
            output.print(makeString(services_.heap, address), {});
            output.sink.write(R"(">)");
        }
        output.print(makeString(services_.heap, name), {});
        output.sink.write(address.empty() ? ": </strong>" : "</a>: </strong>");
    }

    [[nodiscard]] bool isPage() const {
        const Response& response = services_.response;
        return findHeader(response.headers, "Location") == nullptr &&
               services_.machine().pageOutput().sink.context.language == Language::Html &&
               services_.variable("REQUEST_METHOD") != "HEAD";
    }

    void showAtTop() {
        const auto isWaiting = [](const Message& message) { return message.isDue && !message.shownInTry; };
        // What a script fetches may be a piece of a page, or never be shown.
        const std::string_view use = services_.variable("HTTP_SEC_FETCH_DEST").value_or("document");
        if (std::ranges::none_of(messages_, isWaiting) || (use != "document" && use != "iframe"))
            return;
        Collector& output = services_.machine().pageOutput();
        services_.heap.budget.spend(output.sink.size());
        std::optional<std::size_t> start = startOfContent(output.sink);
        if (!start)
            return;
        // The editor knows who wrote each byte by its offset.
        if (services_.request.inspection != nullptr)
            start = output.sink.size();
        const Context end = output.sink.context;
        EarlierText page(output.sink);
        page.copy(0, *start);
        output.sink.context = Context::startOf(Language::Html);
        for (Message& message : messages_) {
            if (isWaiting(message)) {
                write(output, message);
                message.shownInTry = 0;
            }
        }
        page.copy(*start, page.size());
        output.sink.context = end;
    }

    Services& services_;
    std::vector<Message> messages_;
    bool hasCookie_ = false;
};

Value flash(Call& call) {
    addFlash(servicesOf(call), call.text(0));
    return {};
}

Value flashAbout(Call& call) {
    const std::string text = withoutPartEnds(call.text(0));
    const std::string name = withoutPartEnds(call.text(1));
    std::string address = withoutPartEnds(call.text(2));
    // The text matters more than the link, and other messages need room too.
    if (text.size() + name.size() + address.size() > mostFlashBytes / 2)
        address.clear();
    servicesOf(call).part<Flash>().add(name + partEnd + address + partEnd + text);
    return {};
}

Value flashMessages(Call& call) {
    servicesOf(call).part<Flash>().show(call.machine.output());
    return {};
}

constexpr auto flashTable = std::to_array<Builtin>({
    {"flash", "text", flash},
    {"_flashabout", "text, name, address", flashAbout},
    {"<flashmessages>", "", flashMessages},
});

} // namespace

void addFlash(Services& services, std::string_view text) {
    services.part<Flash>().add(withoutPartEnds(text));
}

void finishFlash(Services& services, bool showsPage) {
    if (services.findPart<Flash>() != nullptr || findFlashCookie(services) != nullptr)
        services.part<Flash>().finish(showsPage);
}

BuiltinTable flashFunctions() {
    return flashTable;
}

} // namespace heitml
