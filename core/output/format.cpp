#include "output/format.hpp"

#include "support/failure.hpp"

namespace heitml {

Format Format::parse(std::string_view text) {
    if (text.empty() || text == "A" || text == "H")
        return {text.empty() ? '\0' : text[0]};
    fail(concat(quote(text), " is not a format"));
}

} // namespace heitml
