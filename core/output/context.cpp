#include "output/context.hpp"

namespace heitml {

Context Context::startOf(Language language) {
    return {language == Language::Plain  ? Place::Raw
            : language == Language::Html ? Place::Text
                                         : Place::Other,
            language};
}

Context advance(Context context, std::string_view text) {
    if (context.language != Language::Html)
        return context;
    for (const char character : text) {
        if (context.place == Place::Text) {
            context.place = character == '<' ? Place::Other : Place::Text;
        } else if (context.place == Place::Attribute) {
            if (character == context.quote)
                context = {Place::Other, Language::Html};
        } else if (character == '"' || character == '\'') {
            context = {Place::Attribute, Language::Html, character};
        } else if (character == '>') {
            context.place = Place::Text;
        }
    }
    return context;
}

} // namespace heitml
