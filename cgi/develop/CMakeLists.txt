# A program of its own: libmicrohttpd brings a TLS library that no CGI request should have to load.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(heitml-serve ${sources})
heitml_embed(heitml-serve testPrelude test *.hei)
heitml_warn(heitml-serve)
target_link_libraries(heitml-serve PRIVATE heitml_frontend heitml::gumbo heitml::microhttpd heitml::rapidjson)
