#include "output/earlier_text.hpp"

#include "support/failure.hpp"
#include "support/system/body_file.hpp"

namespace heitml {

EarlierText::EarlierText(Sink& sink)
    : sink_(sink), memory_(sink.budget()), bytesOnDisk_(sink.isSpilled() ? sink.size() : 0) {
    memory_.add(sink.size() - bytesOnDisk_);
    text_ = sink.release();
    sink.budget().disk.used += bytesOnDisk_;
}

void EarlierText::copy(std::size_t start, std::size_t end) {
    const auto append = [&](std::string_view piece) {
        sink_.appendInPieces(piece);
        return true;
    };
    if (!forEachPiece(BodyFile::partOf(text_, start, end - start), append))
        failLimit("cannot read the temporary file for large output");
}

} // namespace heitml
