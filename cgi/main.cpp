#include "heitml/heitml.hpp"

#include <cstdio>

int main(int count, char** arguments) {
    if (count < 2)
        return 2;
    heitml::Request request;
    request.page = arguments[count - 1];
    const heitml::Response response = heitml::Engine().render(request);
    if (response.error) {
        std::fputs(response.error->describe().c_str(), stderr);
        return 1;
    }
    std::fwrite(response.body.view().data(), 1, response.body.view().size(), stdout);
}
