#include "catch.hpp"
#include "cgi/config/configuration.hpp"
#include "pages.hpp"
#include "support/failure.hpp"

namespace heitml::test {
namespace {

/// A site with a page in its folder `sub`.
struct Files : Folder {
    Config load(std::string_view global, std::string_view root = "", std::string_view sub = "") {
        write("site/.heitml", root);
        write("site/sub/.heitml", sub);
        Request request;
        request.documentRoot = path + "/site";
        request.page = path + "/site/sub/page.hei";
        return cgi::loadConfig(request, write("global", global), "/usr/bin/heitml", warnings);
    }

    std::string errorIn(std::string_view global, std::string_view root = "") {
        try {
            load(global, root);
        } catch (const Failure& failure) {
            return failure.error.describe();
        }
        return "no error";
    }

    std::vector<std::string> warnings;
};

} // namespace

TEST_CASE_METHOD(Files, "values are read in every spelling") {
    const Config config =
        load("\xEF\xBB\xBF# note\r\n SECURE = F\rpasswd=\"a #b\"\nmaxbody=2K\nmaxtime=1.5\nincludeall=yes");
    CHECK_FALSE(config.secure);
    CHECK(config.includeAll);
    CHECK(config.passwd == "a #b");
    CHECK(config.maxBody == 2048);
    CHECK(config.maxTime == 1.5);
}

TEST_CASE_METHOD(Files, "the most specific setting wins, but a local file yields to the global one") {
    CHECK(load("user=all\n[site/sub]\nuser=sub\n[site]\nuser=site\n[site/su]\nuser=other").user == "sub");
    CHECK(load("", "user=root", "user=sub").user == "sub");
    CHECK(load("user=all", "user=root").user == "all");
    CHECK(load("user=all\noverrule=on", "user=root").user == "root");
    CHECK(load("", "overrule=on\nuser=root").user == "root");
}

TEST_CASE_METHOD(Files, "include adds up, the most specific first") {
    CHECK(load("include=a\n[site]\ninclude=b", "", "include=c;d").include ==
          std::vector{path + "/site/sub/c", path + "/site/sub/d", path + "/site/b", path + "/a"});
}

TEST_CASE_METHOD(Files, "a global secure=on confines local files") {
    for (const std::string_view line :
         {"sendmailprog=x", "includeall=on", "datadir=..", "include=/etc", "dbname=../x.db", "dbtlsca=/etc/x",
          "migrations=..", "errorpage=../x.hei", "httphosts=example.com", "smtpurl=smtp://example.com"})
        CHECK(errorIn("secure=on", line) == Containing{"site/.heitml:1:1: error"});
    CHECK(load("secure=on", "secure=off\ndatadir=.data").secure);
}

TEST_CASE_METHOD(Files, "an error names file and line, and an unknown name is a warning") {
    CHECK(errorIn("\nsecure=maybe") == Containing{"global:2:1: error: secure must be on or off"});
    CHECK(errorIn("", "\n\nsecure") == Containing{".heitml:3:1: error: a line must be"});
    CHECK(errorIn("maxbody=-1") == Containing{"a size such as"});
    CHECK_FALSE(errorIn("passwd=\"hush") == Containing{"hush"});
    load("maxtme=1");
    CHECK(warnings.back() == Containing{"did you mean 'maxtime'?"});
}

} // namespace heitml::test
