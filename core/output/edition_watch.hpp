// Reads a page's text as both editions do, to find the places where they escape a value differently.
#pragma once

#include "output/context.hpp"

#include <string_view>

namespace heitml {

class EditionWatch {
public:
    explicit EditionWatch(Language language = Language::Html) : first_(Context::startOf(language)), second_(first_) {}

    void takeText(std::string_view text);
    /// A value is printed here. Gives what edition 2 does differently with it, or nothing.
    std::string_view takeValue();

private:
    [[nodiscard]] std::string_view difference() const;

    Context first_;
    Context second_;
};

} // namespace heitml
