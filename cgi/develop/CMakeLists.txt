# A program of its own: libmicrohttpd brings a TLS library that no CGI request should have to load.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/develop/main\\.cpp$")
add_library(heitml_develop STATIC ${sources})
heitml_embed(heitml_develop editorFiles editor/browser *.js *.css)
heitml_embed(heitml_develop manualPages ../../docs *.md)
heitml_unite(heitml_develop)
heitml_warn(heitml_develop)
# The tools spend their time in the core, and a newcomer waits for this build.
target_compile_options(heitml_develop PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(heitml_develop PUBLIC heitml_frontend PRIVATE heitml::gumbo heitml::microhttpd heitml::rapidjson)

add_executable(heitml-serve main.cpp)
heitml_warn(heitml-serve)
target_link_libraries(heitml-serve PRIVATE heitml_develop)
