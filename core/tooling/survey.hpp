// A page as the parser reads it when it goes on after errors, and the statements of the one file that is asked about.
#pragma once

#include "engine/loader.hpp"
#include "support/budget.hpp"
#include "syntax/parse.hpp"
#include "syntax/parse_listener.hpp"
#include "tooling/analysis.hpp"

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace heitml::tooling {

/// Makes the loader read what the editor holds, and library files by their names in Locations.
void readUnsavedText(Loader& loader, const Subject& subject);

class Survey final : private ParseListener {
public:
    explicit Survey(Subject subject);

    /// What a bare name means in that definition, or null.
    /// Those of the file.
    [[nodiscard]] Rules rules() const { return tree.rulesOf(*file); }
    [[nodiscard]] const Definition* findCallable(std::string_view name, const Definition& within) const;
    [[nodiscard]] std::size_t offsetOf(Position position) const { return position - file->base; }
    [[nodiscard]] bool isInFile(Position position) const {
        return position >= file->base && offsetOf(position) <= file->text.size();
    }

private:
    void noteStretch(const Stretch& stretch) override;
    void noteInclude(Position position, const SourceFile& included) override;
    void noteError(const Error& error) override;

    Subject subject_;
    Budget budget_;
    Loader loader_;
    ParseOptions options_;

public:
    SyntaxTree tree{nullptr};
    /// Null if the page does not reach it.
    const SourceFile* file = nullptr;
    /// The rest is of that file alone, and in the order of its text.
    std::vector<Stretch> stretches;
    /// The files' names, by the start of the include statement.
    std::map<Position, std::string> includes;
    std::optional<Error> firstError;
};

} // namespace heitml::tooling
