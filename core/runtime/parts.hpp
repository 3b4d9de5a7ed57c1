// State that a group of built-in functions makes on first use, so that a page pays only for what it touches.
#pragma once

#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

namespace heitml {

class Part {
public:
    virtual ~Part() = default;
};

/// At most one object of each type.
template <class Base>
class PartSet {
public:
    PartSet() = default;
    PartSet(const PartSet&) = delete;
    PartSet& operator=(const PartSet&) = delete;
    ~PartSet() { clear(); }

    /// The newest goes first.
    void clear() {
        while (!parts_.empty())
            parts_.pop_back();
    }

    template <class Type>
    [[nodiscard]] Type* find() const {
        for (const auto& [key, part] : parts_)
            if (key == &keyOf<Type>)
                return static_cast<Type*>(part.get());
        return nullptr;
    }
    template <class Type, class... Arguments>
    Type& get(Arguments&... arguments) {
        if (Type* const known = find<Type>())
            return *known;
        std::unique_ptr<Base> made = std::make_unique<Type>(arguments...);
        return static_cast<Type&>(*parts_.emplace_back(&keyOf<Type>, std::move(made)).second);
    }
    /// Also reaches the parts that `action` adds.
    template <class Action>
    void forEach(Action action) {
        for (std::size_t index = 0; index < parts_.size(); ++index) // NOLINT(modernize-loop-convert)
            action(*parts_[index].second);
    }

private:
    template <class Type>
    static constexpr char keyOf = 0;

    std::vector<std::pair<const char*, std::unique_ptr<Base>>> parts_;
};

} // namespace heitml
