# Everything but main, so that the development server and the tests can use it too.
file(GLOB sources CONFIGURE_DEPENDS command_line.cpp process.cpp commands/*.cpp config/*.cpp fastcgi/*.cpp request/*.cpp
     request/doctor/*.cpp)
add_library(heitml_frontend STATIC ${sources})
heitml_embed(heitml_frontend starterFiles commands/starter *)
heitml_embed(heitml_frontend testPrelude commands/testing *.hei)
heitml_unite(heitml_frontend)
heitml_warn(heitml_frontend)
target_compile_definitions(heitml_frontend PRIVATE HEITML_VERSION="${PROJECT_VERSION}")
# Beyond the public API, the front ends use only core/support: text, files and failures.
target_include_directories(heitml_frontend PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/core)
target_link_libraries(heitml_frontend PUBLIC heitml::core PRIVATE heitml::cgicc heitml::fcgi)

add_executable(heitml main.cpp)
heitml_warn(heitml)
target_compile_definitions(heitml PRIVATE HEITML_VERSION="${PROJECT_VERSION}")
target_link_libraries(heitml PRIVATE heitml_frontend)
if(HEITML_STATIC)
  include(startup/Startup.cmake)
endif()

if(EXISTS ${HEITML_OLD_SYSTEM}/lib/gcc AND HEITML_STATIC AND NOT CMAKE_CROSSCOMPILING)
  include(portable/Portable.cmake)
endif()

add_subdirectory(develop)
