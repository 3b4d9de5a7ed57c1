// Arranges what the parser met in one file, and the HTML elements in its text, as a tree.
#pragma once

#include "syntax/extent_observer.hpp"
#include "tooling/page_sources.hpp"

#include <cstddef>
#include <map>
#include <vector>

namespace heitml::tooling {

struct Extents {
    struct Text {
        std::size_t start = 0;
        std::size_t end = 0;
        std::vector<Resumption> resumptions;
        std::size_t size = 0;
    };
    struct Call {
        const Definition* definition = nullptr;
        WrittenCall written;
        std::size_t argumentsEnd = 0;
    };

    std::size_t fileStart = 0;
    /// In the order of the file.
    std::vector<Text> texts;
    /// Their names are good while the file is.
    std::vector<ExtentObserver::Statement> statements;
    /// By the start of the name.
    std::map<std::size_t, Call> calls;
};

/// Fills all of the source that follows from its text.
void arrangeItems(SourceText& source, const Extents& extents);

} // namespace heitml::tooling
