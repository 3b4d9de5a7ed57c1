#include "cgi/develop/test/scratch_data.hpp"

#include "heitml/engine.hpp"
#include "support/digest.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"

#include <unistd.h>

#include <cstdlib>
#include <filesystem>

namespace heitml::develop::testing {
namespace {

bool usesServer(const Config& config) {
    return config.dbSys != "sqlite";
}

} // namespace

ScratchData::ScratchData(Config site)
    : site_(std::move(site)), folder_(std::filesystem::temp_directory_path() / "heitml-test-XXXXXX"),
      database_("heitml_test_" + hexadecimalOf(randomBytes(8))) {
    // The connection to the site's own database only makes and drops the other one.
    site_.migrations.clear();
    if (const std::string error = runOnServer("create"); !error.empty())
        fail(concat("cannot make a database for the test: ", error, "\nThe user needs the right to create databases: ",
                    "CREATEDB in PostgreSQL, or all privileges on `heitml\\_test\\_%`.* in MariaDB"));
    if (mkdtemp(folder_.data()) == nullptr)
        failSystem("cannot make a temporary folder");
}

ScratchData::~ScratchData() {
    std::error_code ignored;
    std::filesystem::remove_all(folder_, ignored);
    if (const std::string error = runOnServer("drop"); !error.empty())
        writeAll(STDERR_FILENO, concat("heitml test: warning: the database ", database_, " is left: ", error, "\n"));
}

void ScratchData::divert(Config& config) const {
    config.dataDir = folder_;
    config.dbName = usesServer(config) ? database_ : std::string(fileNameOf(config.dbName));
}

std::string ScratchData::runOnServer(std::string_view verb) const {
    if (!usesServer(site_))
        return {};
    Request request;
    request.source = concat("<dbupdate>", verb, " database ", database_, "</dbupdate>");
    const Response response = Engine().render(request, site_);
    return response.error ? response.error->message : "";
}

} // namespace heitml::develop::testing
