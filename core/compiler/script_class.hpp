// A class that a page defines. It is made once the whole page is parsed, so every name leads to its last definition.
#pragma once

#include "runtime/class.hpp"
#include "syntax/tree.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace heitml {

class CompiledProgram;

class ScriptClass final : public Class {
public:
    /// A class, or the variant of one that a call's overrides make.
    ScriptClass(CompiledProgram& program, const Scope& scope);
    /// The class of `page`.
    explicit ScriptClass(CompiledProgram& program);

    static std::string_view nameOf(const Scope& scope);

    [[nodiscard]] Method findMethod(std::string_view methodName) const override;
    [[nodiscard]] Method findMethodForLibrary(std::string_view methodName) const override;
    void suggestMethods(NearestName& nearest) const override;
    [[nodiscard]] bool isA(std::string_view className) const override;

    /// Its own constructor, or else the one that it inherits.
    [[nodiscard]] Method constructor() const;
    /// What a bare name means inside the class: the top level does not count.
    [[nodiscard]] const Definition* findMember(std::string_view memberName) const;
    [[nodiscard]] const Definition* findInherited(std::string_view memberName) const;
    [[nodiscard]] const Scope* findSuperclass(std::string_view className) const;

private:
    [[nodiscard]] const Definition* findFrom(std::size_t first, std::string_view memberName) const;
    [[nodiscard]] const Definition* findInPage(std::string_view methodName) const;
    [[nodiscard]] std::string makeKey(const Scope& scope) const;

    CompiledProgram& program_;
    /// Where a method is looked for: the class, then each superclass with all that it inherits, the last one first.
    std::vector<const Scope*> order_;
    bool inheritsPage_ = false;
    bool isLibrary_ = false;
    std::string keyText_;
};

} // namespace heitml
