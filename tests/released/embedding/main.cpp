#include <heitml/heitml.hpp>

#include <iostream>

int main() {
    heitml::Engine engine;
    engine.define("shout", "text", [](const std::vector<heitml::Data>& arguments) -> heitml::Data {
        return std::get<std::string>(arguments[0]) + "!";
    });

    heitml::Request request;
    request.source = "<forin dish gl.menu><li><? shout(dish)></li></forin>";
    request.globals = {{"menu", heitml::DataObject{{"", "Tea"}, {"", "Fish & chips"}}}};

    const heitml::Response response = engine.render(request);
    if (response.error)
        std::cerr << response.error->describe();
    std::cout << response.body.view() << '\n';
    return response.error ? 1 : 0;
}
