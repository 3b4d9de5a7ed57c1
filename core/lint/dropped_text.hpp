// Watches what edition 1 drops from one file while it is checked, and warns where that looks like content.
#pragma once

#include "lint/report.hpp"
#include "syntax/text_scanner.hpp"

#include <cstddef>
#include <string_view>

namespace heitml {

class DroppedText final : public TextObserver {
public:
    DroppedText(Report& report, const SourceFile& file) : report_(report), file_(file) {}

    void noteMarkup(std::size_t offset) override;
    void noteDropped(std::size_t start, std::size_t end, const TextMode& mode) override;
    void noteTemplateComment(std::size_t offset) override;

private:
    void judgeComment(std::size_t start, std::string_view comment, const TextMode& mode);
    void judgeEscape(std::size_t start, std::string_view escape);
    void warn(std::size_t offset, std::string_view message);

    Report& report_;
    const SourceFile& file_;
    /// The open element whose text is shown as it is written, or empty.
    std::string_view literalElement_;
    /// Where the latest HTML comment ends.
    std::size_t htmlCommentEnd_ = 0;
    bool isEscapeOpen_ = false;
};

} // namespace heitml
