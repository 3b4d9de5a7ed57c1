// Every function that a page can call without defining it.
#pragma once

#include "compiler/compiled_program.hpp"
#include "engine/embedding.hpp"

#include <memory>
#include <vector>

namespace heitml {

class Catalog final : public BuiltinLookup {
public:
    [[nodiscard]] const Builtin* find(std::string_view name, bool fromLibrary) const override;
    void suggest(NearestName& nearest) const override;
    [[nodiscard]] bool isEmbedded(std::string_view name) const override;

    /// The engine's own functions, for tools that list them.
    static std::vector<const Builtin*> builtins();

    /// A function of the embedding program. For pages it beats a built-in, so that later built-ins take no name away.
    void add(std::unique_ptr<EmbeddedFunction> function);

private:
    std::vector<std::unique_ptr<EmbeddedFunction>> embedded_;
};

} // namespace heitml
