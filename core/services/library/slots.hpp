// What <stdins> and <stdloc> need. Content may be inserted before its slot's place is known, so its values are kept
// apart from its text, and are escaped when the slots are filled at the page's end.
#pragma once

#include "services/editing/origins.hpp"
#include "services/services.hpp"

#include <cstddef>
#include <string>
#include <vector>

namespace heitml {

class Slots final : public RequestPart {
public:
    /// A value that was printed at that offset of the text.
    struct Printed {
        std::size_t offset;
        Value value;
        Format format;
        /// Holds the bytes of the format's separator.
        Value separator;
    };
    struct Insertion {
        Value name;
        Value text;
        std::vector<Printed> values;
        /// Who wrote the text, if the request is inspected.
        Origins::Pieces origins;
        std::size_t tryDepth = 0;
    };
    struct Slot {
        Value name;
        /// Markup round the content, written only if there is any.
        Value before;
        Value after;
        std::size_t offset = 0;
        Context context{};
        std::size_t tryDepth = 0;
        bool isAtEnd = false;
    };

    explicit Slots(Services& services) : services_(services), memory_(services.heap.budget) {}

    void insert(Insertion insertion);
    /// Takes back all that was inserted under that name.
    void clear(const String& name);
    /// In any output but the response, it shows at once what has been inserted so far.
    void show(Slot slot);
    /// Shows it last in the body, if the response turns out to be HTML that ends between elements.
    void showAtEnd(Slot slot);
    /// The response's text so far is gone.
    void restart(bool keepsSlots);

    void leaveTry(std::size_t depth, bool hasFailed) override;
    void prepare() override;

private:
    void fill(Sink& sink, const Slot& slot) const;

    Services& services_;
    Reservation memory_;
    std::vector<Insertion> insertions_;
    std::vector<Slot> slots_;
};

} // namespace heitml
