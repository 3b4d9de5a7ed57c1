// Every function that a page can call without defining it.
#pragma once

#include "compiler/compiled_program.hpp"

namespace heitml {

class Catalog final : public BuiltinLookup {
public:
    [[nodiscard]] const Builtin* find(std::string_view name) const override;
    void suggest(NearestName& nearest) const override;
};

} // namespace heitml
