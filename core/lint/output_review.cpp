#include "lint/output_review.hpp"

#include "lint/calls.hpp"
#include "lint/edition2_changes.hpp"
#include "lint/sql_text.hpp"
#include "output/context.hpp"
#include "output/edition_watch.hpp"
#include "support/ascii.hpp"
#include "support/concat.hpp"

#include <string>
#include <string_view>
#include <utility>

namespace heitml {
namespace {

/// Only markup, scripts and CSV matter here.
Language languageOf(std::string_view type) {
    if (type.ends_with("html") || type == "application/xhtml+xml" || type == "image/svg+xml")
        return Language::Html;
    if (type.ends_with("/csv"))
        return Language::Csv;
    return type.ends_with("json") || type.ends_with("script") ? Language::Script : Language::Plain;
}

/// Whether the value is written as one without a format is.
bool isEscapedByPlace(const Node& print) {
    const Node* const format = print.optional(1);
    if (format == nullptr)
        return true;
    return format->kind == NodeKind::String &&
           format->text.find_first_of("AHTFUPJQ", format->text.rfind('%') + 1) == std::string_view::npos;
}

class OutputReview {
public:
    OutputReview(Report& report, bool isClassic, Edition2Changes* changes)
        : report_(report), tree_(report.tree), isClassic_(isClassic), changes_(changes) {}

    void review(const Node& node) {
        if (const std::string type = mediaTypeOf(responseTypeSetBy(node)); !type.empty())
            document_ = Document(languageOf(type));
        if (node.kind == NodeKind::Text)
            takeText(node.text);
        else if (node.kind == NodeKind::Print)
            reviewPrint(node);
        else if (node.kind == NodeKind::Collect)
            reviewCollected(node);
        else if (node.kind == NodeKind::If)
            reviewBranches(node);
        else if (node.kind == NodeKind::Assign || node.kind == NodeKind::Keyword || node.kind == NodeKind::Index ||
                 node.isCall() || node.kind >= NodeKind::Block)
            for (const Node* child : node.children())
                if (child != nullptr)
                    review(*child);
    }

private:
    struct Document {
        explicit Document(Language language) : context(Context::startOf(language)), watch(language) {}
        Context context;
        EditionWatch watch;
    };

    void takeText(std::string_view text) {
        document_.context = advance(document_.context, text, tree_.rules);
        document_.watch.takeText(text);
    }

    void reviewBranches(const Node& node) {
        const Document before = document_;
        for (const Node* child : node.children()) {
            document_ = before;
            review(*child);
        }
    }

    void reviewCollected(const Node& node) {
        const std::string_view opener = node[0].text;
        const bool isMarkup = opener == "<html>" || opener == "<attribute>";
        const bool isCode = SqlText::isStatement(node) || opener == "<shell>";
        const Document outer = std::exchange(document_, Document(isMarkup ? Language::Html
                                                                 : isCode ? Language::Delegated
                                                                          : Language::Plain));
        if (opener == "<attribute>")
            takeText(concat("<", node[0][0].text, " ", node[0][1].text, "=", node[0][2].text));
        review(node[1]);
        document_ = outer;
    }

    void reviewPrint(const Node& print) {
        const Node& value = print[0];
        const Context& context = document_.context;
        const bool isByPlace = !isClassic_ && isEscapedByPlace(print);
        const bool isScript = context.language == Language::Script || context.isInScript();
        const bool isJson = isBuiltinCall(tree_, value, "tojson");
        // JSON.parse() is the one place that wants the string.
        if (isByPlace && isJson && isScript && !context.isInScriptString() && !followsJsonParse(print))
            report_.warn(Check::WrittenTwice, print.position,
                         "a value is written as JSON here anyway, so tojson() makes it a quoted string",
                         "leave out tojson(), and print the value itself");
        if (isByPlace && context.language == Language::Csv && isBuiltinCall(tree_, value, "tocsv"))
            report_.warn(Check::WrittenTwice, print.position,
                         "a value is one cell here, so all that tocsv() gives is quoted as one",
                         "write <? tocsv(rows) html>");
        const std::string_view change = document_.watch.takeValue();
        if (changes_ != nullptr && isByPlace && !change.empty())
            report_.change(&Rules::knowsMoreAttributes, print.position, change,
                           "that is usually what was meant; the format \"H\" escapes it as a plain attribute");
        const bool showsNull =
            isByPlace ? !isScript && context.language != Language::Delegated : print.optional(1) == nullptr;
        if (changes_ != nullptr && showsNull)
            changes_->notePrinted(print);
        document_.context = advance(context, "0", tree_.rules);
    }

    [[nodiscard]] bool followsJsonParse(const Node& print) const {
        const SourceFile& file = tree_.sources.fileAt(print.position);
        const std::string_view before = file.text.substr(0, print.position - file.base);
        return trimSpace(before.substr(0, before.rfind('<'))).ends_with("JSON.parse(");
    }

    Report& report_;
    const SyntaxTree& tree_;
    const bool isClassic_;
    /// Null unless they are listed.
    Edition2Changes* const changes_;
    Document document_{Language::Html};
};

} // namespace

void reviewOutput(Report& report, bool isClassic) {
    Edition2Changes changes(report);
    for (const Definition* definition : report.tree.definitions) {
        if (definition->isLibrary || definition->body == nullptr)
            continue;
        if (report.listsChanges())
            changes.review(*definition);
        OutputReview(report, isClassic, report.listsChanges() ? &changes : nullptr).review(*definition->body);
    }
}

} // namespace heitml
