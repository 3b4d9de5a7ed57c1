#include "runtime/builtin.hpp"

#include "runtime/machine.hpp"
#include "runtime/operators.hpp"
#include "support/failure.hpp"

namespace heitml {

const Rules& Call::rules() const {
    return machine.rules();
}

Object& Call::extras() const {
    Value& extras = arguments_[function_.extras];
    if (extras.isUndefined())
        extras = makeObject(heap);
    return extras.asObject();
}

void Call::reject(std::size_t index, std::string_view expected) const {
    fail(concat("parameter ", quote(function_.parameters[index].name), " must be ", expected, ", not ",
                mention(arguments_[index])),
         expected.starts_with("an integer") ? adviceForInteger(arguments_[index]) : "");
}

void Call::fail(std::string_view message, std::string suggestion) const {
    heitml::fail(concat(function_.name, ": ", message), std::move(suggestion));
}

} // namespace heitml
