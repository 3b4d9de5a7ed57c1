// A class is a name and a way to find methods. Those of a page come from the compiler; a plain Class has no methods,
// and serves for the engine's own objects, such as an upload.
#pragma once

#include "support/names.hpp"

#include <string_view>

namespace heitml {

class Class;
struct Function;

/// What a name that can be called stands for.
struct Method {
    /// Null for an abstract class, and when there is no such method.
    Function* function = nullptr;
    /// Set when calling it makes an object.
    const Class* constructs = nullptr;

    [[nodiscard]] bool exists() const { return function != nullptr || constructs != nullptr; }
};

class Class {
public:
    constexpr explicit Class(std::string_view className) : name(className), key(className) {}

    [[nodiscard]] virtual Method findMethod(std::string_view /*methodName*/) const { return {}; }
    /// For a call that the library makes, which a page's method of the same name may not be meant for.
    [[nodiscard]] virtual Method findMethodForLibrary(std::string_view methodName) const {
        return findMethod(methodName);
    }
    virtual void suggestMethods(NearestName& /*nearest*/) const {}
    /// Whether that is its name, or the name of a class that it inherits from.
    [[nodiscard]] virtual bool isA(std::string_view className) const { return sameName(name, className); }

    std::string_view name;
    /// Names the class in a stored session. It differs from the name for a nested class (`Outer.Inner`), and for the
    /// variant that a call's overrides make (`Name@file#label#2(hook)`).
    std::string_view key;
    bool isPage = false;
};

} // namespace heitml
