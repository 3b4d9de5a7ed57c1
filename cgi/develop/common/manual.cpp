#include "cgi/develop/common/manual.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"

#include <algorithm>
#include <cstdint>
#include <map>
#include <string_view>
#include <vector>

namespace heitml::develop {
namespace {

using Kind = tooling::Symbol::Kind;

/// Where a name stands, from the worst place to the best.
enum class Rank : std::uint8_t { None, Paragraph, OtherTable, OwnTable };

struct Candidate {
    Rank rank = Rank::None;
    ManualEntry entry;
};

/// By `<name` for a tag, `name(` for a function and `name` for a variable, in lower case.
using Index = std::map<std::string, Candidate>;

std::vector<std::string_view> cellsOf(std::string_view row) {
    std::vector<std::string_view> cells;
    for (std::size_t start = 1, end = 1; end < row.size(); ++end) {
        if (row[end] == '|' && row[end - 1] != '\\') {
            cells.push_back(trimSpace(row.substr(start, end - start)));
            start = end + 1;
        }
    }
    return cells;
}

std::vector<std::string_view> codeIn(std::string_view text) {
    std::vector<std::string_view> spans;
    for (std::size_t start = text.find('`'); start != std::string_view::npos;) {
        const std::size_t end = text.find('`', start + 1);
        if (end == std::string_view::npos)
            break;
        spans.push_back(text.substr(start + 1, end - start - 1));
        start = text.find('`', end + 1);
    }
    return spans;
}

/// A link into the manual leads nowhere in an editor.
std::string withoutLinks(std::string text) {
    for (std::size_t middle = text.find("]("); middle != std::string::npos; middle = text.find("](", middle)) {
        const std::size_t start = text.rfind('[', middle);
        const std::size_t end = text.find(')', middle);
        const std::string_view target = std::string_view(text).substr(middle + 2, end - middle - 2);
        if (start == std::string::npos || end == std::string::npos ||
            (!target.starts_with('#') && target.find(".md") == std::string_view::npos))
            ++middle;
        else
            text.erase(middle, end + 1 - middle).erase(start, 1);
    }
    return text;
}

std::string_view nameAtStartOf(std::string_view code) {
    const auto isInName = [](char character) {
        return isLetterOrDigit(character) || character == '_' || character == '$';
    };
    return code.substr(0, static_cast<std::size_t>(std::ranges::find_if_not(code, isInName) - code.begin()));
}

/// `subject` heads the first column of the table.
std::vector<std::string> keysOf(std::string_view code, std::string_view subject) {
    std::vector<std::string> keys;
    const std::string name = lowerCase(nameAtStartOf(code));
    if (!name.empty() && (code.substr(name.size()).starts_with('(') || subject == "function"))
        keys.push_back(name + '(');
    else if (!name.empty() && name.size() == code.size())
        keys.push_back(subject == "tag" ? '<' + name : name);
    for (std::size_t at = code.find('<'); at != std::string_view::npos; at = code.find('<', at + 1))
        keys.push_back('<' + lowerCase(nameAtStartOf(code.substr(at + 1))));
    return keys;
}

void offer(Index& index, const std::string& key, Rank rank, const ManualEntry& entry) {
    if (Candidate& best = index[key]; rank > best.rank && !entry.description.empty())
        best = {rank, {entry.form, withoutLinks(entry.description)}};
}

void readRow(Index& index, const std::vector<std::string_view>& header, const std::vector<std::string_view>& cells) {
    std::string description;
    for (std::size_t column = 1; column < std::min(cells.size(), header.size()); ++column)
        if (!cells[column].empty())
            description += concat(description.empty() ? "" : "\n\n", '*', header[column], ":* ", cells[column]);
    const std::vector<std::string_view> names = codeIn(cells.front());
    // The description of several names takes them in their order.
    if (names.size() > 1 && !description.empty())
        description = concat(cells.front(), "\n\n", description);
    const std::string_view subject = header.front();
    const bool isOwn = subject == "function" || subject == "tag" || subject == "modifier" || subject == "section" ||
                       subject == "variable";
    const bool onlyRefers = cells.size() == 2 && cells[1].starts_with("See ");
    const Rank rank = isOwn && !onlyRefers ? Rank::OwnTable : Rank::OtherTable;
    for (const std::string_view code : names)
        for (const std::string& key : keysOf(code, subject))
            offer(index, key, rank, {std::string(code.starts_with('<') ? code : ""), description});
}

void readPage(Index& index, std::string_view page) {
    std::vector<std::string_view> header;
    std::string paragraph;
    bool isExample = false;
    while (!page.empty() || !paragraph.empty()) {
        const std::string_view line = takeLine(page);
        const bool isFence = line.starts_with("```");
        isExample = isExample != isFence;
        const std::vector<std::string_view> cells = cellsOf(!isExample && line.starts_with('|') ? line : "");
        if (cells.empty() || header.empty())
            header = cells;
        else
            readRow(index, header, cells);
        if (!isExample && !isFence && cells.empty() && !line.empty() && !line.starts_with('#')) {
            paragraph.append(paragraph.empty() ? "" : "\n").append(line);
            continue;
        }
        for (const std::string_view code : codeIn(paragraph))
            for (const std::string& key : keysOf(code, ""))
                offer(index, key, Rank::Paragraph, {{}, paragraph});
        paragraph.clear();
    }
}

Index readManual() {
    Index index;
    for (const EmbeddedFile& page : manualPages())
        readPage(index, page.text);
    return index;
}

} // namespace

const ManualEntry* findInManual(const tooling::Symbol& symbol) {
    static const Index index = readManual();
    const auto find = [&](const std::string& key) {
        const auto found = index.find(key);
        return found != index.end() && found->second.rank != Rank::None ? &found->second : nullptr;
    };
    const std::string name = lowerCase(symbol.name);
    const Candidate* best = nullptr;
    if (symbol.kind == Kind::BuiltinVariable) {
        best = find(name);
    } else if (symbol.kind == Kind::BuiltinFunction) {
        best = find(name + '(');
    } else {
        best = find('<' + name);
        if (const Candidate* const function = symbol.kind != Kind::BuiltinTag ? find(name + '(') : nullptr)
            best = best != nullptr && best->rank >= function->rank ? best : function;
    }
    return best != nullptr ? &best->entry : nullptr;
}

} // namespace heitml::develop
