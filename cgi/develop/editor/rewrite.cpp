#include "cgi/develop/editor/rewrite.hpp"

#include "cgi/develop/editor/file_encoding.hpp"
#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/encoding.hpp"
#include "support/web/http.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace heitml::develop::editor {
namespace {

/// That of the line which holds the offset, or else the last one before it.
std::string_view lineEndNear(std::string_view text, std::size_t offset) {
    std::size_t found = text.find_first_of("\r\n", offset);
    found = found != std::string_view::npos ? found : text.find_last_of("\r\n");
    if (found == std::string_view::npos)
        return "\n";
    found -= found > 0 && text.substr(found - 1).starts_with("\r\n") ? 1U : 0U;
    return text.substr(found, text.substr(found).starts_with("\r\n") ? 2 : 1);
}

std::string withLineEnds(std::string_view text, std::string_view lineEnd) {
    std::string result;
    for (std::size_t offset = 0; offset < text.size(); ++offset)
        if (!isLineBreak(text[offset]))
            result += text[offset];
        else if (!text.substr(offset).starts_with("\r\n"))
            result += lineEnd;
    return result;
}

/// The offset in the text of what stands at `plainOffset` once the line ends are plain.
std::size_t offsetWithLineEnds(std::string_view text, std::size_t plainOffset) {
    std::size_t offset = 0;
    for (; plainOffset > 0; --plainOffset)
        offset += text.substr(offset).starts_with("\r\n") ? 2U : 1U;
    return offset;
}

bool isInsideCharacter(std::string_view text, std::size_t offset) {
    return offset < text.size() && (static_cast<unsigned char>(text[offset]) & 0xC0U) == 0x80U;
}

} // namespace

std::string withPlainLineEnds(std::string_view text) {
    return withLineEnds(text, "\n");
}

void Rewrite::replace(Range range, std::vector<Part> parts) {
    splices_.push_back({range, std::move(parts)});
}

void Rewrite::focusAt(std::size_t offset) {
    replace({offset, offset}, {""});
    focusOn(0);
}

void Rewrite::retype(Range range, std::string_view text) {
    const std::string_view written = std::string_view(source.text).substr(range.start, range.end - range.start);
    const std::string old = withPlainLineEnds(written);
    const std::string typed = withPlainLineEnds(text);
    auto head = static_cast<std::size_t>(std::ranges::mismatch(old, typed).in1 - old.begin());
    while (isInsideCharacter(old, head))
        --head;
    std::size_t tail = 0;
    while (head + tail < std::min(old.size(), typed.size()) &&
           old[old.size() - tail - 1] == typed[typed.size() - tail - 1])
        ++tail;
    while (isInsideCharacter(old, old.size() - tail))
        --tail;
    replace(
        {range.start + offsetWithLineEnds(written, head), range.start + offsetWithLineEnds(written, old.size() - tail)},
        {typed.substr(head, typed.size() - tail - head)});
}

Rewrite::Outcome Rewrite::applyTo(std::string_view bytes, std::string_view declaredEncoding) const {
    const FileEncoding encoding(bytes, source, declaredEncoding);
    Outcome outcome{std::string(bytes.substr(0, encoding.byteAt(0))), {}};
    const auto keep = [&](Range range) {
        const std::size_t start = encoding.byteAt(range.start);
        outcome.bytes += bytes.substr(start, encoding.byteAt(range.end) - start);
        outcome.text.append(source.text, range.start, range.end - range.start);
    };
    std::vector<std::size_t> order(splices_.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::size_t index) {
        return std::pair(splices_[index].range.start, splices_[index].range.end);
    });
    std::size_t done = 0;
    for (const std::size_t index : order) {
        const Splice& splice = splices_[index];
        keep({done, std::max(done, splice.range.start)});
        done = std::max(done, splice.range.end);
        for (std::size_t part = 0; part < splice.parts.size(); ++part) {
            if (index == focus_.splice && part == focus_.part)
                outcome.focus = outcome.text.size();
            if (const auto* const range = std::get_if<Range>(&splice.parts[part])) {
                keep(*range);
                continue;
            }
            const std::string text =
                withLineEnds(std::get<std::string>(splice.parts[part]), lineEndNear(source.text, splice.range.start));
            outcome.bytes += encoding.encode(text);
            outcome.text += text;
        }
    }
    keep({done, source.text.size()});
    // The encoding of a file without a mark is told from all its bytes, and an old one may have shift states.
    if (decodeDocument(outcome.bytes, encoding.name()).text != outcome.text)
        refuse(422, concat("after this change the file would no longer be read as the same text in ", encoding.name(),
                           "; save it as UTF-8 first"));
    return outcome;
}

} // namespace heitml::develop::editor
