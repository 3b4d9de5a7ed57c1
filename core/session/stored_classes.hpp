// Gives the objects of a session their classes back. A class that the running page lacks gets a stand-in with the same
// key and name, so that its objects are saved again just as they were.
#pragma once

#include "runtime/class.hpp"
#include "support/budget.hpp"

#include <forward_list>
#include <functional>
#include <string>
#include <string_view>
#include <utility>

namespace heitml::session {

class StoredClasses {
public:
    /// Finds a class by its key among those that the page has so far, or gives null.
    using Search = std::function<const Class*(std::string_view key)>;

    /// Without a search, every class gets a stand-in.
    explicit StoredClasses(Budget& budget, Search search = {})
        : budget_(budget), search_(std::move(search)), memory_(budget) {}

    /// A stand-in lives as long as this object.
    const Class& find(std::string_view key, std::string_view name);

    /// Whether it stands in for a variant whose overriding methods this page lacks.
    static bool hasLostOverrides(const Class* objectClass);

private:
    /// It has the methods of its class once a dynamic include has defined that. Until then, one for a variant has those
    /// of the class that was varied, if the page has that.
    class StandIn final : public Class {
    public:
        StandIn(const StoredClasses& owner, std::string_view storedKey, std::string_view storedName);
        StandIn(const StandIn&) = delete;
        StandIn& operator=(const StandIn&) = delete;

        [[nodiscard]] Method findMethod(std::string_view methodName) const override;
        [[nodiscard]] bool isA(std::string_view className) const override;
        [[nodiscard]] const Class* real() const { return owner_.search(key); }

    private:
        [[nodiscard]] const Class* nearest() const;

        const StoredClasses& owner_;
        std::string keyText_;
        std::string nameText_;
    };

    [[nodiscard]] const Class* search(std::string_view key) const;

    Budget& budget_;
    Search search_;
    Reservation memory_;
    std::forward_list<StandIn> standIns_;
};

} // namespace heitml::session
