#include "pages.hpp"

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace heitml::test {

Folder::Folder() : path(std::filesystem::temp_directory_path() / "heitml-test-XXXXXX") {
    if (mkdtemp(path.data()) == nullptr)
        throw std::runtime_error("cannot make a temporary folder");
}

Folder::~Folder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
}

std::string Folder::write(std::string_view name, std::string_view bytes) const {
    const std::filesystem::path file = std::filesystem::path(path) / name;
    std::filesystem::create_directories(file.parent_path());
    std::ofstream(file, std::ios::binary) << bytes;
    return file;
}

std::string projectPath(std::string_view path) {
    return std::filesystem::path(HEITML_SOURCE_DIR) / path;
}

std::string readWholeFile(const std::string& path) {
    const std::ifstream file(path, std::ios::binary);
    if (!file)
        throw std::runtime_error("cannot read " + path);
    std::ostringstream bytes;
    bytes << file.rdbuf();
    return bytes.str();
}

Request requestFor(std::string source) {
    Request request;
    request.page = "/site/page.hei";
    request.source = std::move(source);
    return request;
}

std::string outcomeOf(const Response& response) {
    return response.error ? "error: " + response.error->message : std::string(response.body.view());
}

std::string run(std::string source, const Config& config) {
    return outcomeOf(Engine().render(requestFor(std::move(source)), config));
}

std::string errorOf(std::string source, const Config& config) {
    const Response response = Engine().render(requestFor(std::move(source)), config);
    if (!response.error)
        return "no error: " + outcomeOf(response);
    const Error& error = *response.error;
    return std::to_string(error.location.line) + ":" + std::to_string(error.location.column) + ": " + error.message +
           (error.suggestion.empty() ? "" : " (" + error.suggestion + ")");
}

std::ostream& operator<<(std::ostream& stream, const Containing& wanted) {
    return stream << "text containing \"" << wanted.part << '"';
}

} // namespace heitml::test
