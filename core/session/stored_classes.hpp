// Gives the objects of a session their classes back. A class that the running page lacks gets a stand-in with the same
// key and name, so that its objects are saved again just as they were.
#pragma once

#include "runtime/bytecode.hpp"
#include "runtime/class.hpp"
#include "support/budget.hpp"

#include <forward_list>
#include <string>
#include <string_view>

namespace heitml::session {

class StoredClasses {
public:
    /// Without a program, every class gets a stand-in.
    explicit StoredClasses(Budget& budget, Program* program = nullptr)
        : budget_(budget), program_(program), memory_(budget) {}

    /// A stand-in lives as long as this object.
    const Class& find(std::string_view key, std::string_view name);

    /// Whether it stands in for a variant whose overriding methods this page lacks.
    static bool hasLostOverrides(const Class* objectClass);

private:
    /// For a variant, it has the methods of the class that was varied, if the page has that.
    class StandIn final : public Class {
    public:
        StandIn(std::string_view storedKey, std::string_view storedName, const Class* base);
        StandIn(const StandIn&) = delete;
        StandIn& operator=(const StandIn&) = delete;

        [[nodiscard]] Method findMethod(std::string_view methodName) const override;
        [[nodiscard]] bool isA(std::string_view className) const override;

    private:
        std::string keyText_;
        std::string nameText_;
        const Class* base_;
    };

    Budget& budget_;
    Program* program_;
    Reservation memory_;
    std::forward_list<StandIn> standIns_;
};

} // namespace heitml::session
