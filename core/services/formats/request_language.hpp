// The language of a request: the option's, until the page chooses another.
#pragma once

#include "services/formats/catalogue.hpp"
#include "services/formats/locale.hpp"
#include "services/services.hpp"

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace heitml {

class RequestLanguage final : public RequestPart {
public:
    explicit RequestLanguage(Services& services) : services_(services) {}

    /// As the option writes it, or the plain tag that was chosen.
    [[nodiscard]] const std::string& name() const { return chosen ? *chosen : services_.config.language; }
    [[nodiscard]] Locale locale() const;

    /// Those of that language and of the broader ones, the narrowest first. A tag is only compared with the names that
    /// the folder lists, and never becomes part of a path.
    const std::vector<std::shared_ptr<const Catalogue>>& cataloguesOf(std::string_view language);
    /// Null when none of them has a translation.
    const std::string* translate(std::string_view language, const SourceText& source);

    /// Says in the response that it depends on Accept-Language.
    void vary();
    /// The page may have replaced the header since.
    void prepare() override;

    std::optional<std::string> chosen;

private:
    Services& services_;
    std::map<std::string, std::vector<std::shared_ptr<const Catalogue>>, std::less<>> catalogues_;
    bool varies_ = false;
};

inline RequestLanguage& requestLanguage(const Call& call) {
    return servicesOf(call).part<RequestLanguage>();
}

} // namespace heitml
