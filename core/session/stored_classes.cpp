#include "session/stored_classes.hpp"

namespace heitml::session {
namespace {

constexpr char variantMark = '@';

} // namespace

StoredClasses::StandIn::StandIn(const StoredClasses& owner, std::string_view storedKey, std::string_view storedName)
    : Class({}), owner_(owner), keyText_(storedKey), nameText_(storedName) {
    key = keyText_;
    name = nameText_;
}

const Class* StoredClasses::StandIn::nearest() const {
    const Class* const own = real();
    return own != nullptr ? own : owner_.search(key.substr(0, key.find(variantMark)));
}

Method StoredClasses::StandIn::findMethod(std::string_view methodName) const {
    const Class* const known = nearest();
    return known != nullptr ? known->findMethod(methodName) : Method();
}

bool StoredClasses::StandIn::isA(std::string_view className) const {
    const Class* const known = nearest();
    return Class::isA(className) || (known != nullptr && known->isA(className));
}

const Class* StoredClasses::search(std::string_view key) const {
    constexpr std::size_t stepsOfASearch = 200;
    budget_.spend(stepsOfASearch);
    return search_ ? search_(key) : nullptr;
}

const Class& StoredClasses::find(std::string_view key, std::string_view name) {
    if (const Class* const own = search(key))
        return *own;
    memory_.add(sizeof(StandIn) + key.size() + name.size());
    return standIns_.emplace_front(*this, key, name);
}

bool StoredClasses::hasLostOverrides(const Class* objectClass) {
    const auto* const standIn = dynamic_cast<const StandIn*>(objectClass);
    return standIn != nullptr && standIn->key.find(variantMark) != std::string_view::npos && standIn->real() == nullptr;
}

} // namespace heitml::session
