#include "services/web/form.hpp"

#include "runtime/json/json_reader.hpp"
#include "support/encoding.hpp"
#include "support/names.hpp"
#include "support/unicode.hpp"
#include "support/web/http.hpp"

#include <algorithm>

namespace heitml {
namespace {

constexpr Class uploadClass("Upload");
constexpr std::ptrdiff_t mostDots = 32;

Value textFrom(Heap& heap, const std::string& bytes) {
    heap.budget.spendOnBytes(bytes.size());
    return isValidUtf8(bytes) ? makeString(heap, bytes) : makeString(heap, decodeText(bytes));
}

/// What `ff` took from the request, and formvalues() cannot make again.
struct SentValues final : RequestPart {
    explicit SentValues(Services& services) : uploads(makeObject(services.heap)) {}

    /// In the order of their fields.
    Value uploads;
    /// Of a JSON body, if it is an object.
    Value members;
};

Value valueOf(Services& services, Request::Field& field) {
    Heap& heap = services.heap;
    if (!field.upload)
        return textFrom(heap, field.value);
    Value upload = makeObject(heap, &uploadClass);
    upload.asObject().set("filename", textFrom(heap, field.upload->filename));
    upload.asObject().set("contents", makeString(heap, field.value));
    upload.asObject().set("Content-Type", textFrom(heap, field.upload->contentType));
    std::string().swap(field.value);
    services.part<SentValues>().uploads.asObject().append(upload);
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

/// An empty step names nothing, so such a name is taken as it is.
bool isFlat(std::string_view name) {
    return name.starts_with('.') || name.find("..") != std::string_view::npos;
}

/// From edition 2, `name[]` is another way to write `name.`.
std::string nameOf(const Request::Field& field, const Rules& rules) {
    std::string name = decodeText(field.name);
    if (rules.bracketsMakeLists && name.ends_with("[]"))
        if (std::string dotted = name.substr(0, name.size() - 2) + "."; !isFlat(dotted))
            return dotted;
    return name;
}

bool isSentUnder(std::string_view sent, std::string_view wanted) {
    const std::size_t listMark = sent.ends_with("[]") ? 2 : sent.ends_with('.') ? 1 : 0;
    return sameName(sent, wanted) || (listMark > 0 && sameName(sent.substr(0, sent.size() - listMark), wanted));
}

void addField(Object& form, std::string_view name, Value value) {
    if (std::count(name.begin(), name.end(), '.') > mostDots)
        refuse(400, concat("the field name ", quote(name), " has more than the limit of ", mostDots, " dots"));
    if (isFlat(name))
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
    form.markAsJsonObject();
    services.part<SentValues>().members = document;
}

} // namespace

Value makeForm(Services& services) {
    Request& request = services.request;
    checkFieldCount(request.fields.size(), services.config.maxFields);
    Value form = makeObject(services.heap);
    for (Request::Field& field : request.fields)
        if (!field.name.empty())
            addField(form.asObject(), nameOf(field, services.heap.rules), valueOf(services, field));
    if (request.body && !request.body->empty() &&
        isJsonType(mediaTypeIn(services.variable("CONTENT_TYPE").value_or(""))))
        addJsonMembers(services, form.asObject(), *request.body);
    return form;
}

void giveBackUploads(Services& services) {
    const Object& uploads = services.part<SentValues>().uploads.asObject();
    std::uint32_t uploadsSeen = 0;
    for (Request::Field& field : services.request.fields) {
        if (field.name.empty() || !field.upload)
            continue;
        const Value* const contents = uploads[uploadsSeen++].asObject().find("contents");
        if (contents != nullptr && contents->isString())
            field.value = contents->asString().view();
    }
}

Value valuesSentUnder(Services& services, std::string_view name) {
    Heap& heap = services.heap;
    const SentValues& sent = services.part<SentValues>();
    Value list = makeObject(heap);
    Object& values = list.asObject();
    std::uint32_t uploadsSeen = 0;
    for (const Request::Field& field : services.request.fields) {
        if (field.name.empty())
            continue;
        heap.budget.spend(1);
        heap.budget.spendOnBytes(field.name.size());
        if (isSentUnder(decodeText(field.name), name))
            values.append(field.upload ? sent.uploads.asObject()[uploadsSeen] : textFrom(heap, field.value));
        uploadsSeen += field.upload ? 1U : 0U;
    }
    const Value* const member = sent.members.isObject() ? sent.members.asObject().find(name) : nullptr;
    if (member != nullptr && member->isObject() && !member->asObject().isJsonObject()) {
        heap.budget.spend(member->asObject().size());
        for (const Value& item : member->asObject().values())
            values.append(item);
    } else if (member != nullptr) {
        values.append(*member);
    }
    return list;
}

} // namespace heitml
