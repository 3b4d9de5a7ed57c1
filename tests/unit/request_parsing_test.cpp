// URL-encoded data, cookies and multipart bodies, with each input that cgicc alone gets wrong.
#include "catch.hpp"
#include "cgi/request/multipart.hpp"
#include "cgi/request/url_encoded.hpp"
#include "pages.hpp"
#include "support/concat.hpp"
#include "support/failure.hpp"

namespace heitml::test {
namespace {

/// `[name=value]` for each field, or the status that refuses them.
template <class Read>
std::string fieldsOf(Read read) {
    std::vector<Request::Field> fields;
    try {
        read(fields);
    } catch (const Failure& failure) {
        return concat(failure.status);
    }
    std::string text;
    for (const Request::Field& field : fields)
        text += concat("[", field.name, "=", field.value,
                       field.upload ? " in " + field.upload->filename + " as " + field.upload->contentType : "", "]");
    return text;
}

std::string query(std::string_view text) {
    return fieldsOf([&](auto& fields) { cgi::addUrlEncodedFields(fields, text, 3); });
}

std::string multipart(std::string_view body, std::string_view type = "multipart/form-data; boundary=B") {
    return fieldsOf([&](auto& fields) { cgi::addMultipartFields(fields, type, body, 3); });
}

std::string part(std::string_view parameters, std::string_view content) {
    return concat("--B\r\nContent-Disposition: form-data; ", parameters, "\r\n\r\n", content, "\r\n");
}

} // namespace

TEST_CASE("a query is split and decoded as the URL standard says") {
    CHECK(query("a=1;b=2&debug") == "[a=1;b=2][debug=]");
    CHECK(query("x&&=1&y=a+%2B%3d=") == "[x=][y=a +==]");
    CHECK(query("a=%&b=%4&c=%zz%41") == "[a=%][b=%4][c=%zzA]");
    CHECK(query("a=%00b") == std::string("[a=\0b]", 6));
    CHECK(query("a&b&c&d") == "413");
}

TEST_CASE("cookies lose blanks and quotes, and are decoded") {
    CHECK(cgi::readCookies("a=1 ; b=\"x%20y\";c=p+q=; d") == Request::Pairs{{"a", "1"}, {"b", "x y"}, {"c", "p+q="}});
}

TEST_CASE("multipart bodies are read as clients write them") {
    const std::string simple = part("name=\"a\"", "1") + "--B--";
    CHECK(multipart(simple) == "[a=1]");
    CHECK(multipart("preamble\r\n" + simple + "\r\nepilogue", "Multipart/Form-Data; charset=x; Boundary=\"B\"") ==
          "[a=1]");
    CHECK(multipart(
              "--B\r\ncontent-type: x/y\r\ncontent-disposition: form-data; filename=f; name=a\r\n\r\n1\r\n--B--\r\n") ==
          "[a=1 in f as x/y]");
    CHECK(multipart(part("name=a; filename=\"C:\\d\\1+1%41;.txt\"", "\r\n--Bx\r\n") + "--B--") ==
          "[a=\r\n--Bx\r\n in 1+1%41;.txt as text/plain]");
    CHECK(multipart(part("name=a; filename=\"\"", "") + part("name=b", "") + "--B--") == "[b=]");
}

TEST_CASE("a backslash before a quote is read as its sender meant it") {
    CHECK(multipart(part(R"(name="f"; filename="a\";b.txt")", "") + "--B--") == R"([f= in a";b.txt as text/plain])");
    CHECK(multipart(part(R"(filename="\"a\""; name="f")", "") + "--B--") == R"([f= in "a" as text/plain])");
    CHECK(multipart(part(R"(name="f\"; filename="a")", "") + "--B--") == R"([f\= in a as text/plain])");
}

TEST_CASE("a broken multipart body is refused") {
    const std::string whole = part("name=a", "1") + part("name=b", "2") + "--B--";
    for (std::size_t size = 0; size < whole.size(); ++size)
        CHECK(multipart(whole.substr(0, size)) == "400");
    CHECK(multipart(whole, "multipart/form-data") == "400");
    CHECK(multipart(part("filename=a", "1") + "--B--") == "400");
    CHECK(multipart(part("name=a", "") + part("name=a", "") + whole) == "413");
}

} // namespace heitml::test
