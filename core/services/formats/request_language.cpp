#include "services/formats/request_language.hpp"

#include "services/formats/language_tags.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"

#include <algorithm>
#include <cerrno>

namespace heitml {
namespace {

/// The catalogues that an engine has read, for as long as their files stay the same.
class CatalogueCache final : public Part {
public:
    /// Null when no regular file is there.
    std::shared_ptr<const Catalogue> load(const std::string& path, Budget& budget) {
        constexpr std::size_t largestFile = std::size_t{16} << 20U;
        constexpr std::size_t mostKeptBytes = std::size_t{32} << 20U;
        constexpr std::size_t memoryOfAByte = 4;
        if (const auto known = kept_.find(path); known != kept_.end() && known->second.first == FileStamp::of(path))
            return known->second.second;
        const std::optional<FileContents> file = readFile(path, largestFile);
        if (!file)
            return nullptr;
        if (file->bytes.size() > largestFile)
            fail(concat("the catalogue ", path, " is larger than the limit of 16 MB"));
        budget.require(memoryOfAByte * file->bytes.size());
        budget.spend(file->bytes.size());
        auto catalogue = std::make_shared<const Catalogue>(path, file->bytes);
        if (file->stamp.isTooFreshToTrust())
            return catalogue;
        if (keptBytes_ > mostKeptBytes) {
            kept_.clear();
            keptBytes_ = 0;
        }
        keptBytes_ += file->bytes.size();
        kept_[path] = {file->stamp, catalogue};
        return catalogue;
    }

private:
    std::map<std::string, std::pair<FileStamp, std::shared_ptr<const Catalogue>>> kept_;
    std::size_t keptBytes_ = 0;
};

/// The file names, by their plain tags.
std::multimap<std::string, std::string> listCatalogues(const std::string& folder) {
    constexpr std::string_view ending = ".po";
    std::multimap<std::string, std::string> names;
    const auto listing = openFolder(folder);
    if (listing == nullptr && errno != ENOENT && errno != ENOTDIR)
        failSystem(concat("cannot read the folder ", folder));
    while (const dirent* const entry = listing != nullptr ? readdir(listing.get()) : nullptr)
        if (const std::string_view name = entry->d_name; name.ends_with(ending))
            names.emplace(plainTag(name.substr(0, name.size() - ending.size())), name);
    return names;
}

} // namespace

Locale RequestLanguage::locale() const {
    return Locale(plainTag(name()));
}

const std::vector<std::shared_ptr<const Catalogue>>& RequestLanguage::cataloguesOf(std::string_view language) {
    if (const auto known = catalogues_.find(language); known != catalogues_.end())
        return known->second;
    constexpr std::size_t mostLanguages = 1000;
    if (catalogues_.size() >= mostLanguages)
        catalogues_.clear();
    services_.heap.budget.checkTime();
    const std::string folder = joinPath(services_.request.documentRoot, catalogueFolder);
    const auto names = listCatalogues(folder);
    const std::string plain = plainTag(language);
    std::vector<std::shared_ptr<const Catalogue>> found;
    for (std::string_view tag = plain; !tag.empty(); tag = broaderTag(tag)) {
        const auto [first, end] = names.equal_range(std::string(tag));
        if (first == end)
            continue;
        if (std::next(first) != end)
            fail(concat(folder, " has two catalogues for one language: ", quote(first->second), " and ",
                        quote(std::next(first)->second)),
                 "join them with msgcat");
        if (auto catalogue =
                services_.kept<CatalogueCache>().load(joinPath(folder, first->second), services_.heap.budget))
            found.push_back(std::move(catalogue));
    }
    return catalogues_[std::string(language)] = std::move(found);
}

const std::string* RequestLanguage::translate(std::string_view language, const SourceText& source) {
    for (const auto& catalogue : cataloguesOf(language))
        if (const std::string* const translation = catalogue->find(source))
            return translation;
    return nullptr;
}

void RequestLanguage::vary() {
    varies_ = true;
    auto& headers = services_.response.headers;
    const auto saysSo = [](const auto& header) {
        return equalsIgnoringCase(header.first, "Vary") &&
               lowerCase(header.second).find("accept-language") != std::string::npos;
    };
    if (std::ranges::none_of(headers, saysSo))
        headers.emplace_back("Vary", "Accept-Language");
}

void RequestLanguage::prepare() {
    if (varies_)
        vary();
}

} // namespace heitml
