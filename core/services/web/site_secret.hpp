// The one secret of a site, with which it signs and seals what it hands to browsers, and so need not store that.
//
// It is the option `secret`. Without that it is made at first need, and kept where all web servers of the site find it:
// in the table heitml_secret if they can share the database, and else in the file `secret` of the data folder.
// Every use names its purpose, so that what was signed for one is worthless for another.
#pragma once

#include "services/services.hpp"

#include <optional>
#include <string>
#include <string_view>

namespace heitml {

class SiteSecret final : public RequestPart {
public:
    explicit SiteSecret(Services& services);

    /// 32 hexadecimal digits.
    [[nodiscard]] std::string sign(std::string_view purpose, std::string_view text) const;
    /// Takes the same time however much of the signature is right.
    [[nodiscard]] bool hasSigned(std::string_view purpose, std::string_view text, std::string_view signature) const;
    /// Encrypted, in characters that need no escaping in a URL or a cookie.
    [[nodiscard]] std::string seal(std::string_view purpose, std::string_view text) const;
    /// Nothing if it was altered, or sealed for another purpose.
    [[nodiscard]] std::optional<std::string> unseal(std::string_view purpose, std::string_view sealed) const;

    void prepare() override;

private:
    std::string findInDatabase();

    Services& services_;
    std::string secret_;
    /// It was made while the page had SQLite's write lock, and is stored with the page's own work.
    bool isUnstored_ = false;
};

/// Whether other web servers may work with the site's database: it is a server, or it holds the sessions.
bool sharesDatabase(const Config& config);

} // namespace heitml
