file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)

# The folders only sort the files by subject: an include names a file without its folder.
file(GLOB_RECURSE libraryFiles CONFIGURE_DEPENDS library/*.hei)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${libraryFiles})
list(LENGTH libraryFiles libraryCount)
set(libraryRows "")
foreach(path IN LISTS libraryFiles)
  get_filename_component(name ${path} NAME)
  file(READ ${path} text)
  string(APPEND libraryRows "        {\"${name}\", R\"library(${text})library\"sv},\n")
endforeach()
configure_file(engine/library.cpp.in library.cpp @ONLY)

add_library(heitml_core STATIC ${sources} ${CMAKE_CURRENT_BINARY_DIR}/library.cpp)
add_library(heitml::core ALIAS heitml_core)
heitml_warn(heitml_core)
target_compile_features(heitml_core PUBLIC cxx_std_20)
target_include_directories(heitml_core PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> PRIVATE .)
target_link_libraries(heitml_core PRIVATE heitml::abseil heitml::csv heitml::curl heitml::json heitml::mariadb
                                          heitml::pcre2 heitml::postgres heitml::rapidjson heitml::sodium
                                          heitml::sqlite heitml::utf8proc ${CMAKE_DL_LIBS})

# GCC would merge the handlers' jumps into one, which undoes threaded dispatch.
set_source_files_properties(runtime/interpreter.cpp PROPERTIES
  COMPILE_OPTIONS "$<$<CXX_COMPILER_ID:GNU>:-fno-gcse;-fno-crossjumping>")
