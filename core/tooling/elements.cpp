#include "tooling/elements.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"

#include <algorithm>
#include <string>
#include <utility>

namespace heitml::tooling {
namespace {

constexpr std::size_t none = std::string_view::npos;
constexpr std::string_view blanks = " \t\f\r\n";
constexpr std::string_view voidElements = " area base br col embed hr img input link meta source track wbr ";
constexpr std::string_view rawElements = " script style textarea title ";
constexpr std::string_view endedByTheNext = " dd dt li option p td th tr ";
constexpr std::string_view endingParagraph =
    " address article aside blockquote center dd details dialog dir div dl dt fieldset figcaption figure footer form h1"
    " h2 h3 h4 h5 h6 header hgroup hr li main menu nav ol pre search section summary table td th tr ul ";
/// As in browsers. It bounds the search for the element that an end tag closes.
constexpr std::size_t deepestElement = 512;

bool isAmong(std::string_view names, std::string_view name) {
    return names.find(concat(' ', name, ' ')) != none;
}

class ElementFinder {
public:
    ElementFinder(std::string_view markup, std::size_t base, const std::map<std::size_t, std::size_t>& blocks)
        : markup_(markup), base_(base), blocks_(blocks) {}

    Elements run() {
        for (std::size_t start = markup_.find('<'); start != none;)
            start = markup_.find('<', readTag(start));
        addTexts(markup_.size());
        while (!open_.empty())
            closeImplicitly(markup_.size());
        return std::move(found_);
    }

private:
    /// After the tag's `>`, or `none`.
    [[nodiscard]] std::size_t endOfTag(std::size_t offset) const {
        while ((offset = markup_.find_first_of("=>", offset)) != none && markup_[offset] == '=') {
            offset = markup_.find_first_not_of(blanks, offset + 1);
            if (offset != none && (markup_[offset] == '"' || markup_[offset] == '\''))
                offset = markup_.find(markup_[offset], offset + 1);
        }
        return offset == none ? none : offset + 1;
    }

    /// Gives the offset to go on from.
    std::size_t readTag(std::size_t start) {
        const std::string_view rest = markup_.substr(start + 1);
        const bool isEndTag = rest.starts_with('/');
        const std::string_view word = rest.substr(isEndTag ? 1 : 0);
        if (!rest.starts_with('!') && (word.empty() || !isLetter(word.front())))
            return start + 1;
        const std::size_t commentEnd = rest.starts_with("!--") ? markup_.find("-->", start + 2) : none;
        const std::size_t end = commentEnd != none ? commentEnd + 3 : endOfTag(start);
        addTexts(start);
        textStart_ = std::min(end, markup_.size());
        found_.tags[base_ + start] = base_ + textStart_;
        if (end == none || rest.starts_with('!'))
            return end;
        const std::string name = lowerCase(word.substr(0, word.find_first_of(std::string_view(" \t\f\r\n/>\0", 8))));
        if (!isEndTag)
            return open(name, start, end);
        close(name, start, end);
        return end;
    }

    std::size_t open(const std::string& name, std::size_t start, std::size_t end) {
        while (!open_.empty() && isEndedBy(innermost().name, name) && !(innermost().name == "p" && hasParagraphEnd_))
            closeImplicitly(start);
        if (name == "p")
            hasParagraphEnd_ = findsParagraphEnd(end);
        found_.items.push_back({Item::Kind::Element, name, base_ + start, base_ + end});
        if (!isAmong(voidElements, name) && markup_[end - 2] != '/' && open_.size() < deepestElement)
            open_.push_back(found_.items.size() - 1);
        if (isAmong(rawElements, name))
            while ((end = markup_.find("</", end)) != none && !startsWithIgnoringCase(markup_.substr(end + 2), name))
                ++end;
        return end;
    }

    void close(const std::string& name, std::size_t start, std::size_t end) {
        if (std::ranges::none_of(open_, [&](std::size_t index) { return found_.items[index].name == name; }))
            return;
        while (innermost().name != name)
            closeImplicitly(start);
        innermost().contentEnd = base_ + start;
        innermost().end = base_ + end;
        open_.pop_back();
    }

    /// Whether `</p>` comes before the next `<p>`. What the author put between the two tags stays together.
    [[nodiscard]] bool findsParagraphEnd(std::size_t offset) const {
        while ((offset = markup_.find('<', offset)) != none) {
            const bool isEndTag = markup_.substr(++offset).starts_with('/');
            const std::string_view name = markup_.substr(offset + (isEndTag ? 1 : 0), 2);
            if (name.size() == 2 && equalsIgnoringCase(name.substr(0, 1), "p") && (name[1] == '>' || isSpace(name[1])))
                return isEndTag;
        }
        return false;
    }

    [[nodiscard]] std::size_t endOfContent(std::size_t before) const {
        return markup_.find_last_not_of(blanks, before - 1) + 1;
    }

    /// Calls on lines of their own after a paragraph's text are its neighbours, since most write blocks.
    [[nodiscard]] std::size_t endOfParagraph(const Item& paragraph, std::size_t end) const {
        for (auto block = blocks_.end(); (block = blocks_.find(base_ + end)) != blocks_.end();) {
            const std::size_t start = block->second - base_;
            const std::size_t shorter = endOfContent(start);
            if (base_ + shorter <= paragraph.end ||
                markup_.substr(shorter, start - shorter).find_first_of("\r\n") == none)
                break;
            end = shorter;
        }
        return end;
    }

    void closeImplicitly(std::size_t before) {
        if (Item& item = innermost(); isAmong(endedByTheNext, item.name)) {
            const std::size_t end = endOfContent(before);
            item.contentEnd = item.end = base_ + (item.name == "p" ? endOfParagraph(item, end) : end);
            item.isOpenEnded = true;
        }
        open_.pop_back();
    }

    void addTexts(std::size_t end) {
        for (std::string_view rest = markup_.substr(textStart_, end - textStart_); !rest.empty();) {
            const std::size_t size = std::min(rest.find(computedByte), rest.size());
            if (const std::string_view text = trimSpace(rest.substr(0, size)); !text.empty()) {
                const std::size_t start = base_ + static_cast<std::size_t>(text.data() - markup_.data());
                found_.items.push_back({Item::Kind::Text, "text", start, start + text.size()});
            }
            rest.remove_prefix(std::min(rest.find_first_not_of(computedByte, size), rest.size()));
        }
    }

    Item& innermost() { return found_.items[open_.back()]; }

    std::string_view markup_;
    std::size_t base_;
    const std::map<std::size_t, std::size_t>& blocks_;
    Elements found_;
    std::vector<std::size_t> open_;
    std::size_t textStart_ = 0;
    /// Of the latest `<p>`.
    bool hasParagraphEnd_ = false;
};

} // namespace

Elements findElements(std::string_view markup, std::size_t base, const std::map<std::size_t, std::size_t>& blocks) {
    return ElementFinder(markup, base, blocks).run();
}

bool isEndedBy(std::string_view open, std::string_view next) {
    const bool isCell = open == "td" || open == "th";
    return isAmong(endedByTheNext, open) &&
           (open == next || (isCell && isAmong(" td th tr ", next)) ||
            (open == "p" && isAmong(endingParagraph, next)) || (isAmong(" dd dt ", open) && isAmong(" dd dt ", next)));
}

} // namespace heitml::tooling
