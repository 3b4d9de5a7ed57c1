#include "session/stored_classes.hpp"

namespace heitml::session {
namespace {

constexpr char variantMark = '@';

} // namespace

StoredClasses::StandIn::StandIn(std::string_view storedKey, std::string_view storedName, const Class* base)
    : Class({}), keyText_(storedKey), nameText_(storedName), base_(base) {
    key = keyText_;
    name = nameText_;
}

Method StoredClasses::StandIn::findMethod(std::string_view methodName) const {
    return base_ != nullptr ? base_->findMethod(methodName) : Method();
}

bool StoredClasses::StandIn::isA(std::string_view className) const {
    return Class::isA(className) || (base_ != nullptr && base_->isA(className));
}

const Class& StoredClasses::find(std::string_view key, std::string_view name) {
    constexpr std::size_t stepsOfASearch = 200;
    budget_.spend(stepsOfASearch);
    const Class* base = nullptr;
    if (program_ != nullptr) {
        if (const Class* const own = program_->findClass(key))
            return *own;
        if (const std::size_t mark = key.find(variantMark); mark != std::string_view::npos)
            base = program_->findClass(key.substr(0, mark));
    }
    memory_.add(sizeof(StandIn) + key.size() + name.size());
    return standIns_.emplace_front(key, name, base);
}

bool StoredClasses::hasLostOverrides(const Class* objectClass) {
    return dynamic_cast<const StandIn*>(objectClass) != nullptr &&
           objectClass->key.find(variantMark) != std::string_view::npos;
}

} // namespace heitml::session
