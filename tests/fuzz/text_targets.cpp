#include "tests/fuzz/text_targets.hpp"

#include "services/formats/catalogue.hpp"
#include "support/failure.hpp"
#include "support/unicode.hpp"
#include "tests/unit/pages.hpp"

#include <stdexcept>
#include <string>
#include <utility>

namespace heitml::fuzz {
namespace {

/// A page must be a file for the engine to keep its code, and compiling takes far longer than running.
std::string fileWith(std::string_view name, std::string_view source) {
    static const test::Folder folder;
    return folder.write(name, source);
}

/// The page gets the input as `gl.input`, and calls error() when a property is broken.
void requireNoError(const std::string& page, std::string_view input) {
    static Engine engine;
    Request request;
    request.page = page;
    request.globals = {{"input", std::string(input)}};
    Config config;
    config.maxDisk = 0;
    const Response response = engine.render(std::move(request), config);
    if (response.error && response.error->message.find("maxmemory (") == std::string::npos)
        throw std::logic_error(response.error->message);
}

} // namespace

void readCatalogue(std::string_view input) {
    try {
        const Catalogue catalogue("fuzz.po", input);
        for (const SourceText& source : {SourceText{"a"}, SourceText{"a", "c"}, SourceText{"a", {}, 0},
                                         SourceText{"a", {}, 5}, SourceText{"a", {}, UINT64_MAX}})
            if (const std::string* const text = catalogue.find(source);
                text != nullptr && (text->empty() || !isValidUtf8(*text)))
                throw std::logic_error("a translation is UTF-8, and not empty");
    } catch (const Failure& failure) {
        if (failure.error.location.line < 1)
            throw std::logic_error("an error names its line: " + failure.error.message);
    }
}

void readCsv(std::string_view input) {
    static const std::string page = fileWith("csv.hei", R"(<forin header tuple(true, false)>
        <let rows = emptytuple>
        <try><let rows = fromcsv(gl.input, header)><catch e>
          <if !contains(e.message, "line ") && !contains(e.message, "UTF-")><let error("an error names its line")></if>
        </try>
        <let written = tocsv(rows)>
        <if !header && !contains(written, chr(0)) && !contains(written, chr(65279))>
          <let again = fromcsv("sep=,\n" + written, false)>
          <if (len(again) > len(rows))><let error("a cell never starts a row of its own")></if>
        </if>
      </forin>)");
    requireNoError(page, input);
}

void readTime(std::string_view input) {
    static const std::string page =
        fileWith("time.hei", R"(<let text = left(gl.input, "\n"); format = right(gl.input, "\n")>
      <try><let strftime(format, default(strptime(text, format), gmtime(0))); parsetime(text, format)></try>
      <try><let formattime(0, "%Z", text)></try>
      <let t = parsetime(text, zone="America/New_York")>
      <if !isnull(t) && (t > 0) && (t < 2.5e11) && parsetime(formattime(t, "%FT%T%:z", "Asia/Kathmandu")) != t>
        <let error("a time reads back the same")>
      </if>)");
    requireNoError(page, input);
}

} // namespace heitml::fuzz
