#include "builtins/form.hpp"

namespace heitml {

Value makeForm(Services& services) {
    Value form = makeObject(services.heap);
    for (const Request::Field& field : services.request.fields)
        form.asObject().set(field.name, makeString(services.heap, field.value));
    return form;
}

} // namespace heitml
