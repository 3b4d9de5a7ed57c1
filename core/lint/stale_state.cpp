#include "lint/stale_state.hpp"

#include "lint/calls.hpp"
#include "support/concat.hpp"
#include "support/names.hpp"

#include <cstddef>
#include <utility>
#include <vector>

namespace heitml {
namespace {

using FieldNames = NameMap<bool>;

bool isFieldOfParent(const Node& node) {
    return node.kind == NodeKind::Field && node[0].kind == NodeKind::Parent;
}

FieldNames inBoth(FieldNames first, const FieldNames& second) {
    std::erase_if(first, [&](const auto& entry) { return !second.contains(entry.first); });
    return first;
}

class FormContent {
public:
    explicit FormContent(const Node& content) { settled_.merge(follow(&content)); }

    void warn(Report& report) {
        for (const Node* field : assigned_)
            if (settled_.emplace(field->text, true).second)
                report.warn(Check::StaleState, field->position,
                            concat("parent.", field->text,
                                   " is not set each time the form is drawn, and then keeps its last value"),
                            concat("start the form with <let parent.", field->text, " = null>"));
    }

private:
    /// Gives the fields that the statement, which may be null, sets on every path.
    FieldNames follow(const Node* statement) {
        // In another tag's content, `parent` may be that tag.
        if (statement == nullptr || statement->kind == NodeKind::CallWithContent)
            return {};
        switch (statement->kind) {
        case NodeKind::Block:
            return followAll(*statement);
        case NodeKind::If:
            return followBranches(*statement);
        case NodeKind::Try:
            return followEither(statement->optional(0), statement->optional(2));
        case NodeKind::Query:
            return followEither(section(*statement, QuerySection::Row), section(*statement, QuerySection::Empty));
        case NodeKind::While:
        case NodeKind::For:
        case NodeKind::ForIn:
            followAll(*statement);
            return {};
        default:
            return followExpression(*statement);
        }
    }

    static const Node* section(const Node& query, QuerySection which) {
        return query.optional(2 + static_cast<std::size_t>(which));
    }

    FieldNames followAll(const Node& parent) {
        FieldNames always;
        for (const Node* statement : parent.children())
            always.merge(follow(statement));
        return always;
    }

    FieldNames followEither(const Node* first, const Node* second) {
        FieldNames always = follow(first);
        return inBoth(std::move(always), follow(second));
    }

    FieldNames followBranches(const Node& choice) {
        FieldNames always;
        for (std::size_t index = 0; index + 1 < choice.childCount; index += 2) {
            // A page that asks for the field counts on its lasting.
            forEachNode(&choice[index], [&](const Node& node) {
                if (isFieldOfParent(node))
                    settled_.emplace(node.text, true);
            });
            FieldNames branch = follow(&choice[index + 1]);
            always = index == 0 ? std::move(branch) : inBoth(std::move(always), branch);
        }
        const bool hasElse = choice.childCount % 2 != 0;
        return inBoth(std::move(always), follow(hasElse ? choice.children().back() : nullptr));
    }

    FieldNames followExpression(const Node& expression) {
        FieldNames always;
        forEachNode(&expression, [&](const Node& node) {
            if (node.kind != NodeKind::Assign || !isFieldOfParent(node[0]))
                return;
            assigned_.push_back(&node[0]);
            always.emplace(node[0].text, true);
        });
        return always;
    }

    std::vector<const Node*> assigned_;
    /// Those that need no warning.
    FieldNames settled_;
};

} // namespace

void findStaleState(Report& report, const Definition& definition) {
    // A form that runs in place keeps nothing.
    forEachNode(report.tree.rules.formsRunInPlace ? nullptr : definition.body, [&](const Node& node) {
        if (node.kind == NodeKind::CallWithContent && constructs(report.tree, node[0], "_Form"))
            FormContent(node[1]).warn(report);
    });
}

} // namespace heitml
