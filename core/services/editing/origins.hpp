// Keeps, beside each output, a list of who wrote which of its bytes. Nothing goes into the output itself, so escaping
// and the page see no difference. The part exists only in a request that is inspected, whose code is compiled with a
// call of note() after each statement that writes.
#pragma once

#include "services/services.hpp"
#include "support/inspection.hpp"

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace heitml {

class Origins final : public RequestPart {
public:
    using Pieces = std::vector<Inspection::Piece>;
    struct Place {
        std::string_view file;
        std::uint32_t offset = 0;
        std::optional<Position> includedAt;
    };
    using Resolver = std::function<Place(const Program& program, Position position)>;

    explicit Origins(Services& services) : services_(services) {}
    void start(Inspection& inspection, Resolver resolver);

    [[nodiscard]] bool showsHandles() const;

    /// The running statement wrote what the output has gained.
    void note(bool isText);
    /// At the start and the end of a collecting tag's content.
    void beginCollecting();
    void endCollecting();
    /// Gives the list of an output that is done with, or starts again.
    Pieces take(const Sink& sink);
    /// What the sink has gained stands for that range of another output.
    void copy(const Pieces& from, std::size_t start, std::size_t end, const Sink& sink);

    void leaveTry(std::size_t depth, bool hasFailed) override;
    void publish() override;

private:
    using Collected = std::map<std::string, Pieces, std::less<>>;

    [[nodiscard]] const Frame* firstVisibleFrame() const;
    std::uint32_t stepOf(const Frame* innermost);
    std::uint32_t addStep(std::uint32_t outer, const Frame& frame, Position position);
    std::uint32_t markersAt(const Frame* innermost);
    void add(Pieces& pieces, Inspection::Piece piece);
    bool retraceAltered(std::string_view printed, const Sink& sink);

    Services& services_;
    Inspection* inspection_ = nullptr;
    Resolver resolve_;
    std::map<const Sink*, Pieces> outputs_;
    /// Markup that was gathered in a variable, and may be printed later.
    Collected collected_;
    const Collected::value_type* lastCollected_ = nullptr;
    std::size_t collectedBytes_ = 0;
    std::size_t pieceCount_ = 0;
    std::map<std::string, std::uint32_t, std::less<>> files_;
    std::map<Inspection::Step, std::uint32_t> steps_;
    std::map<std::vector<std::uint32_t>, std::uint32_t> markerSets_;
};

} // namespace heitml
