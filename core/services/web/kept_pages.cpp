#include "services/web/kept_pages.hpp"

#include "runtime/string.hpp"
#include "session/record.hpp"
#include "support/concat.hpp"

#include <algorithm>
#include <unordered_map>
#include <vector>

namespace heitml {
namespace {

constexpr char packedMark = '\0';
constexpr std::int32_t packingVersion = 1;
constexpr std::size_t mostDrawingBytes = std::size_t{192} << 10U;

// A page can write into its own `page`, so nothing here relies on a field's presence or type.

Object* objectIn(const Object* holder, std::string_view name) {
    Value* const field = holder != nullptr ? holder->find(name) : nullptr;
    return field != nullptr && field->isObject() ? &field->asObject() : nullptr;
}

std::size_t countIn(const Object* holder, std::string_view name) {
    const Value* const field = holder != nullptr ? holder->find(name) : nullptr;
    return field != nullptr && field->isSmallInteger() ? static_cast<std::size_t>(std::max(field->asSmallInteger(), 0))
                                                       : 0;
}

Value countOf(std::size_t count) {
    return Value::integer(static_cast<std::int32_t>(std::min<std::size_t>(count, INT32_MAX)));
}

std::string_view pathOf(const Value& pair) {
    return pair.asObject()[0].asString().view();
}

Object& pageOf(const Value& pair) {
    return pair.asObject()[1].asObject();
}

bool isPacked(const Value& pair) {
    return pathOf(pair).starts_with(packedMark);
}

/// Null for a page that is packed, or has drawn no form.
Object* viewsOf(const Value& pair) {
    return isPacked(pair) ? nullptr : objectIn(objectIn(&pageOf(pair), "_drawings"), "views");
}

struct Weight {
    std::size_t bytes = 0;
    std::size_t views = 0;
};

Weight weightOf(const Value& pair) {
    if (isPacked(pair))
        return {countIn(&pageOf(pair), "bytes"), countIn(&pageOf(pair), "views")};
    const Object* const views = viewsOf(pair);
    return views != nullptr && views->size() > 0 ? Weight{session::encodeRecord(*views).size(), views->size()}
                                                 : Weight();
}

Value packPage(const Value& pair) {
    const Object& page = pageOf(pair);
    Heap& heap = page.heap();
    const Weight weight = weightOf(pair);
    Value drawings = makeObject(heap);
    drawings.asObject().set("receiptCount", countOf(countIn(objectIn(&page, "_drawings"), "receiptCount")));
    Value packed = makeObject(heap);
    packed.asObject().set("version", Value::integer(packingVersion));
    packed.asObject().set("record", makeString(heap, session::encodeRecord(page)));
    packed.asObject().set("bytes", countOf(weight.bytes));
    packed.asObject().set("views", countOf(weight.views));
    packed.asObject().set("_drawings", std::move(drawings));
    return makePair(heap, makeString(heap, concat(packedMark, pathOf(pair))), std::move(packed));
}

Value unpackPage(const Value& pair, session::StoredClasses& classes) {
    const Object& packed = pageOf(pair);
    const Value* const record = packed.find("record");
    if (countIn(&packed, "version") != packingVersion || record == nullptr || !record->isString())
        throw session::DamagedRecord("a page is packed in an unknown way");
    Heap& heap = packed.heap();
    return makePair(heap, makeString(heap, pathOf(pair).substr(1)),
                    session::decodeRecord(heap, record->asString().view(), classes));
}

/// The oldest go. With the last go the forms that the page keeps by name, as in the library's dropOldForms.
void keepViews(const Value& pair, std::size_t count) {
    Object* const views = viewsOf(pair);
    if (views == nullptr)
        return;
    while (views->size() > count)
        views->remove(0);
    Object& page = pageOf(pair);
    const Value drawings = *page.find("_drawings");
    drawings.asObject().set("wasTrimmed", Value::boolean(true));
    const Value* const listed = drawings.asObject().find("owners");
    if (count > 0 || listed == nullptr || !listed->isObject())
        return;
    const Value owners = *listed;
    for (std::uint32_t index = 0; index < owners.asObject().size(); ++index)
        if (const String* const name = owners.asObject().nameAt(index))
            if (const Object* const form = objectIn(&page, name->view());
                form != nullptr && form->find("_bid") != nullptr)
                page.remove(*name);
    owners.asObject().resize(0);
}

/// For each pair, whether an object that its page reaches is also reached from `se` or from another page.
std::vector<bool> findSharing(const Object& pages, const Object& variables) {
    constexpr std::size_t bytesOfAnEntry = 56;
    Budget& budget = pages.heap().budget;
    Reservation scratch(budget);
    std::vector<bool> shares(pages.size() + 1);
    std::unordered_map<const Object*, std::uint32_t> reachedFrom;
    for (std::uint32_t owner = 0; owner <= pages.size(); ++owner) {
        if (owner < pages.size() && isPacked(pages[owner]))
            continue;
        std::vector<const Object*> pending{owner < pages.size() ? &pageOf(pages[owner]) : &variables};
        while (!pending.empty()) {
            const Object& object = *pending.back();
            pending.pop_back();
            if (const auto [entry, isNew] = reachedFrom.try_emplace(&object, owner); !isNew) {
                if (entry->second != owner)
                    shares[owner] = shares[entry->second] = true;
                continue;
            }
            scratch.add(bytesOfAnEntry);
            budget.spend(object.size() + 1);
            for (const Value& value : object.values())
                if (value.isObject())
                    pending.push_back(&value.asObject());
        }
    }
    return shares;
}

} // namespace

Value makePair(Heap& heap, Value first, Value second) {
    Value pair = makeObject(heap);
    pair.asObject().append(std::move(first));
    pair.asObject().append(std::move(second));
    return pair;
}

const Value* findListed(const Object& pages, std::string_view path) {
    for (const Value& pair : pages.values())
        if (pathOf(pair) == path)
            return &pair.asObject()[1];
    return nullptr;
}

void openPage(Object& pages, std::string_view path, session::StoredClasses& classes) {
    Value opened;
    for (std::uint32_t index = pages.size(); index-- > 0;) {
        Value pair = pages[index];
        if (isPacked(pair) ? pathOf(pair).substr(1) != path : pathOf(pair) != path || viewsOf(pair) == nullptr)
            continue;
        pages.remove(index);
        if (!isPacked(pair))
            opened = std::move(pair);
        // After a roll-back to a release that cannot unpack there may be both, and then the packed one is the older.
        else if (opened.isUndefined() && findListed(pages, path) == nullptr)
            opened = unpackPage(pair, classes);
    }
    if (opened.isObject())
        pages.append(std::move(opened));
}

bool hasOpenDrawings(const Object& pages) {
    return std::ranges::any_of(pages.values(), [](const Value& pair) { return viewsOf(pair) != nullptr; });
}

void boundDrawings(Object& pages, const Value& present, session::StoredClasses& classes) {
    constexpr std::size_t usualViews = 3;
    std::vector<Weight> weights;
    std::size_t total = 0;
    for (const Value& pair : pages.values())
        total += weights.emplace_back(weightOf(pair)).bytes;
    std::size_t allowed = mostDrawingBytes;
    for (const std::size_t fewest : {usualViews, std::size_t{1}, std::size_t{0}}) {
        for (std::uint32_t index = 0; index < pages.size() && total > allowed; ++index) {
            const bool isPresent = pages[index].asObject()[1].isIdentical(present);
            Weight& weight = weights[index];
            while (total > allowed && weight.views > (isPresent ? usualViews : fewest)) {
                if (isPacked(pages[index]))
                    pages[index] = unpackPage(pages[index], classes);
                keepViews(pages[index], std::max(weight.views * 3 / 4, isPresent ? usualViews : fewest));
                total -= weight.bytes;
                weight = weightOf(pages[index]);
                total += weight.bytes;
            }
            // One page of very many forms must not cost all the others their last drawings.
            if (isPresent && fewest == usualViews && weight.views <= usualViews && weight.bytes > mostDrawingBytes / 2)
                allowed += weight.bytes - mostDrawingBytes / 2;
        }
    }
}

Value withPagesPacked(const Object& pages, const Object& variables) {
    const std::vector<bool> shares = findSharing(pages, variables);
    Value list = makeObject(pages.heap());
    for (std::uint32_t index = 0; index < pages.size(); ++index)
        list.asObject().append(viewsOf(pages[index]) != nullptr && !shares[index] ? packPage(pages[index])
                                                                                  : pages[index]);
    return list;
}

} // namespace heitml
