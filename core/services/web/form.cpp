#include "services/web/form.hpp"

#include "runtime/json_reader.hpp"
#include "support/encoding.hpp"
#include "support/http.hpp"
#include "support/unicode.hpp"

#include <algorithm>

namespace heitml {
namespace {

constexpr Class uploadClass("Upload");
constexpr std::ptrdiff_t mostDots = 32;

Value textFrom(Heap& heap, const std::string& bytes) {
    heap.budget.spendOnBytes(bytes.size());
    return isValidUtf8(bytes) ? makeString(heap, bytes) : makeString(heap, decodeText(bytes));
}

Value valueOf(Heap& heap, Request::Field& field) {
    if (!field.upload)
        return textFrom(heap, field.value);
    Value upload = makeObject(heap, &uploadClass);
    upload.asObject().set("filename", textFrom(heap, field.upload->filename));
    upload.asObject().set("contents", makeString(heap, field.value));
    upload.asObject().set("Content-Type", textFrom(heap, field.upload->contentType));
    std::string().swap(field.value);
    return upload;
}

/// The plain object of that name, which replaces anything else there. So no dotted name reaches into an upload.
Object& branchOf(Object& holder, std::string_view name) {
    if (const Value* const known = holder.find(name);
        known != nullptr && known->isObject() && known->asObject().objectClass() == nullptr)
        return known->asObject();
    const Value branch = makeObject(holder.heap());
    holder.set(name, branch);
    return branch.asObject();
}

void addField(Object& form, std::string_view name, Value value) {
    if (std::count(name.begin(), name.end(), '.') > mostDots)
        refuse(400, concat("the field name ", quote(name), " has more than the limit of ", mostDots, " dots"));
    // An empty step names nothing, so such a name is taken as it is.
    if (name.starts_with('.') || name.find("..") != std::string_view::npos)
        return form.set(name, std::move(value));
    Object* holder = &form;
    for (std::size_t dot = 0; (dot = name.find('.')) != std::string_view::npos; name.remove_prefix(dot + 1))
        holder = &branchOf(*holder, name.substr(0, dot));
    if (name.empty())
        holder->append(std::move(value));
    else
        holder->set(name, std::move(value));
}

Value readBody(Heap& heap, std::string_view body) {
    try {
        return readJson(heap, body);
    } catch (Failure& failure) {
        failure.status = failure.isLimit ? 413 : 400;
        failure.error.message.insert(0, "the request's body: ");
        throw;
    }
}

void addJsonMembers(Services& services, Object& form, std::string_view body) {
    const Value document = readBody(services.heap, body);
    if (!document.isObject() || !document.asObject().isJsonObject())
        return;
    const Object& members = document.asObject();
    checkFieldCount(services.request.fields.size() + members.size(), services.config.maxFields);
    form.merge(members);
}

} // namespace

Value makeForm(Services& services) {
    Request& request = services.request;
    checkFieldCount(request.fields.size(), services.config.maxFields);
    Value form = makeObject(services.heap);
    for (Request::Field& field : request.fields)
        if (!field.name.empty())
            addField(form.asObject(), decodeText(field.name), valueOf(services.heap, field));
    if (request.body && !request.body->empty() &&
        isJsonType(mediaTypeIn(services.variable("CONTENT_TYPE").value_or(""))))
        addJsonMembers(services, form.asObject(), *request.body);
    return form;
}

} // namespace heitml
