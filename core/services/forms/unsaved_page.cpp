#include "services/forms/unsaved_page.hpp"

#include "runtime/json/json_reader.hpp"
#include "services/web/response.hpp"
#include "support/ascii.hpp"
#include "support/encoding.hpp"

#include <algorithm>
#include <array>
#include <charconv>

namespace heitml {
namespace {

constexpr std::string_view unsavedStyle =
    "body{font:1rem/1.5 system-ui,sans-serif;max-width:40rem;margin:3rem auto;padding:0 1rem}"
    "dt{font-weight:600;margin-top:1rem}"
    "dd{margin:.25rem 0 0;padding:.5rem .75rem;border:1px solid #8888;border-radius:.375rem;white-space:pre-wrap;"
    "overflow-wrap:anywhere}";

/// Null if they are no JSON.
Value readFacts(Heap& heap, std::string_view facts) {
    try {
        return readJson(heap, facts);
    } catch (const Failure& failure) {
        if (failure.isLimit)
            throw;
    }
    return Value::null();
}

/// The string that those names lead to, through nested objects.
std::optional<std::string_view> textAt(const Value& facts, std::initializer_list<std::string_view> names) {
    const Value* value = &facts;
    for (const std::string_view name : names)
        value = value != nullptr && value->isObject() ? value->asObject().find(name) : nullptr;
    return value != nullptr && value->isString() ? std::optional(value->asString().view()) : std::nullopt;
}

std::string_view takeNamePart(std::string_view& name) {
    const std::string_view part = name.substr(0, name.find('.'));
    name.remove_prefix(std::min(part.size() + 1, name.size()));
    return part;
}

/// The label for the control of that name, which may be a field of a line, as `lines.n2.price` is. Only what the form
/// has named is shown, so a password never is.
std::optional<std::string> labelFor(std::string_view name, const Value& facts, std::string_view lineText) {
    const std::string_view field = takeNamePart(name);
    const auto label = textAt(facts, {"labels", field});
    if (!label)
        return std::nullopt;
    const std::string_view line = takeNamePart(name);
    if (line.empty())
        return std::string(*label);
    const auto inner = textAt(facts, {"lineLabels", field, takeNamePart(name)});
    if (!inner)
        return std::nullopt;
    std::uint32_t position = 0;
    std::from_chars(line.data() + 1, line.data() + line.size(), position);
    constexpr std::string_view placeholder = "{number}";
    std::string title(lineText);
    if (const std::size_t start = title.find(placeholder); start != std::string::npos)
        title.replace(start, placeholder.size(), std::to_string(position + 1));
    return concat(*label, ", ", title, ": ", *inner);
}

} // namespace

std::string_view visitorText(const Value& texts, std::string_view key) {
    static constexpr auto english = std::to_array<std::pair<std::string_view, std::string_view>>({
        {"_language", "en"},
        {"unsavedTitle", "Not saved"},
        {"unsavedReason", "What you sent was not saved, because its form is no longer open to you."},
        {"unsavedLogin", "What you sent was not saved, because you have logged in or out since you opened its form."},
        {"unsavedAdvice", "To try again, log in if you need to, open the form anew, and fill it in."},
        {"line", "Line {number}"},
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
    write("<p class=\"form-message\">", text(unsaved.isOtherVisitor ? "unsavedLogin" : "unsavedReason"), "</p>\n");
    write("<p>", text("unsavedAdvice"), "</p>\n");
    const Value facts = readFacts(services.heap, unsaved.facts);
    const std::string prefix = unsaved.formId + ".";
    bool hasTyped = false;
    for (const Request::Field& field : services.request.fields) {
        const std::string typed = decodeText(field.upload ? field.upload->filename : field.value);
        if (!field.name.starts_with(prefix) || trimSpace(typed).empty())
            continue;
        if (const auto label = labelFor(decodeText(field.name.substr(prefix.size())), facts, text("line"))) {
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
