#include "services/forms/unsaved_page.hpp"

#include "runtime/json/json_reader.hpp"
#include "services/web/response.hpp"
#include "support/ascii.hpp"
#include "support/encoding.hpp"

#include <algorithm>
#include <array>

namespace heitml {
namespace {

constexpr std::string_view unsavedStyle =
    "body{font:1rem/1.5 system-ui,sans-serif;max-width:40rem;margin:3rem auto;padding:0 1rem}"
    "dt{font-weight:600;margin-top:1rem}"
    "dd{margin:.25rem 0 0;padding:.5rem .75rem;border:1px solid #8888;border-radius:.375rem;white-space:pre-wrap;"
    "overflow-wrap:anywhere}";

/// An empty object unless the facts have labels.
Value labelsIn(Heap& heap, std::string_view facts) {
    try {
        const Value all = readJson(heap, facts);
        if (const Value* const labels = all.isObject() ? all.asObject().find("labels") : nullptr;
            labels != nullptr && labels->isObject())
            return *labels;
    } catch (const Failure& failure) {
        if (failure.isLimit)
            throw;
    }
    return makeObject(heap);
}

/// The label for the control of that name, which may be a part of a field, as `lines.2.price` is. Only what the form
/// has named is shown, so a password never is.
std::optional<std::string> labelFor(std::string_view name, const Object& labels) {
    const std::size_t end = std::min(name.find('.'), name.size());
    const Value* const label = labels.find(name.substr(0, end));
    if (label == nullptr || !label->isString() || name.find("._") != std::string_view::npos)
        return std::nullopt;
    std::string part(name.substr(end));
    std::ranges::replace(part, '.', ' ');
    return concat(label->asString().view(), part);
}

} // namespace

std::string_view visitorText(const Value& texts, std::string_view key) {
    static constexpr auto english = std::to_array<std::pair<std::string_view, std::string_view>>({
        {"_language", "en"},
        {"unsavedTitle", "Not saved"},
        {"unsavedReason", "What you sent was not saved, because its form is no longer open to you."},
        {"unsavedTyped", "This is what you typed. Copy what you need before you go on."},
        {"unsavedLink", "Go on"},
        {"alreadySent", "This form has already been sent."},
    });
    if (const Value* const own = texts.isObject() ? texts.asObject().find(key) : nullptr;
        own != nullptr && own->isString())
        return own->asString().view();
    return std::ranges::find(english, key, &decltype(english)::value_type::first)->second;
}

void writeUnsavedPage(Services& services, const Unsaved& unsaved) {
    std::erase_if(services.response.headers, [](const auto& header) {
        return startsWithIgnoringCase(header.first, "Content-") || equalsIgnoringCase(header.first, "Location") ||
               equalsIgnoringCase(header.first, "Refresh") || equalsIgnoringCase(header.first, "Cache-Control");
    });
    services.response.headers.emplace_back("Cache-Control", "no-store");
    dropOutput(services, Language::Html, false);
    Collector& page = services.machine().pageOutput();
    const auto write = [&](std::string_view before, std::string_view text, std::string_view after) {
        page.sink.write(before);
        page.print(makeString(services.heap, text), {});
        page.sink.write(after);
    };
    const auto text = [&](std::string_view key) { return visitorText(unsaved.texts, key); };

    write("<!DOCTYPE html>\n<html lang=\"", text("_language"),
          "\">\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
          "<meta name=\"color-scheme\" content=\"light dark\">\n");
    write("<title>", text("unsavedTitle"), concat("</title>\n<style>", unsavedStyle, "</style>\n"));
    write("<main>\n<h1>", text("unsavedTitle"), "</h1>\n");
    write("<p class=\"form-message\">", text("unsavedReason"), "</p>\n");
    const Value labels = labelsIn(services.heap, unsaved.facts);
    const std::string prefix = unsaved.formId + ".";
    bool hasTyped = false;
    for (const Request::Field& field : services.request.fields) {
        const std::string typed = decodeText(field.upload ? field.upload->filename : field.value);
        if (!field.name.starts_with(prefix) || trimSpace(typed).empty())
            continue;
        if (const auto label = labelFor(decodeText(field.name.substr(prefix.size())), labels.asObject())) {
            if (!std::exchange(hasTyped, true))
                write("<p>", text("unsavedTyped"), "</p>\n<dl class=\"form-typed\">\n");
            write("<dt>", *label, "</dt>");
            write("<dd>", typed, "</dd>\n");
        }
    }
    write(hasTyped ? "</dl>\n<p><a href=\"" : "<p><a href=\"", unsaved.address, "\">");
    write("", text("unsavedLink"), "</a></p>\n</main>\n");
}

} // namespace heitml
