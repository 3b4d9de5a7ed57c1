#include "cgi/develop/test/scratch_data.hpp"

#include "heitml/engine.hpp"
#include "support/database_system.hpp"
#include "support/digest.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"

#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <utility>

namespace heitml::develop::testing {
namespace {

bool usesServer(const Config& config) {
    return config.dbSys != "sqlite";
}

/// Pages that print the clauses by which a new database sorts and compares as the site's does.
constexpr std::string_view mysqlClauses =
    "<dbquery site>select @@collation_database<dbrow>collate <? site[0] html></dbquery>";
/// The usual template is kept where it fits, since it may hold extensions. Older servers lack the provider's columns.
constexpr std::string_view postgresClauses = R"(<dbquery site>
    with locales as (
        select datname, concat(
            format('encoding %L lc_collate %L lc_ctype %L', pg_encoding_to_char(encoding), datcollate, datctype),
            case to_jsonb(pg_database)->>'datlocprovider'
                when 'c' then ' locale_provider libc'
                when 'i' then format(' locale_provider icu icu_locale %L', coalesce(
                    to_jsonb(pg_database)->>'daticulocale', to_jsonb(pg_database)->>'datlocale'))
            end) as clauses
        from pg_database)
    select concat('template template0 ', clauses) from locales
    where datname = current_database() and clauses not in (select clauses from locales where datname = 'template1')
    <dbrow><? site[0] html></dbquery>)";

Response render(std::string source, const Config& config) {
    Request request;
    request.source = std::move(source);
    return Engine().render(request, config);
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
    config.autoMigrate = true;
    // So that a test can follow the links in mail. The path stays, since a job's sitepath needs it.
    config.siteUrl.replace(0, config.siteUrl.find('/', config.siteUrl.find("//") + 2), "http://localhost");
    config.dbName = usesServer(config) ? database_ : std::string(fileNameOf(config.dbName));
}

std::string ScratchData::runOnServer(std::string_view verb) const {
    if (!usesServer(site_))
        return {};
    const std::string_view question =
        db::systemNamed(site_.dbSys) == db::System::Postgres ? postgresClauses : mysqlClauses;
    const Response clauses = verb == "create" ? render(std::string(question), site_) : Response();
    if (clauses.error)
        return clauses.error->message;
    const Response response =
        render(concat("<dbupdate>", verb, " database ", database_, ' ', clauses.body.view(), "</dbupdate>"), site_);
    return response.error ? response.error->message : "";
}

} // namespace heitml::develop::testing
