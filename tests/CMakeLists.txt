find_package(Catch2 REQUIRED)
find_program(HEITML_PYTHON python3 HINTS /usr/bin REQUIRED)

file(GLOB unitSources CONFIGURE_DEPENDS unit/*.cpp)
file(GLOB fuzzTargets CONFIGURE_DEPENDS fuzz/*targets.cpp)
add_executable(heitml-tests ${unitSources} ${fuzzTargets})
target_include_directories(heitml-tests PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/core)
target_compile_definitions(heitml-tests PRIVATE CATCH_CONFIG_FAST_COMPILE)
set_source_files_properties(unit/pages.cpp PROPERTIES COMPILE_DEFINITIONS HEITML_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
heitml_unite(heitml-tests)
# Catch2 compiles its own code where it first meets its header, so that file stays apart.
set_source_files_properties(unit/main.cpp PROPERTIES UNITY_GROUP main)
# Optimising the tests' own code would take longer than it saves.
target_compile_options(heitml-tests PRIVATE -O0 -U_FORTIFY_SOURCE)
target_link_libraries(heitml-tests PRIVATE heitml::core heitml_develop
                      $<IF:$<VERSION_LESS:${Catch2_VERSION},3>,Catch2::Catch2,Catch2::Catch2WithMain>)

# One CTest test for each file. The label `unit` marks those that also run under the sanitizers.
foreach(path IN LISTS unitSources)
  get_filename_component(name ${path} NAME_WE)
  if(name MATCHES "^(.*)_test$")
    add_test(NAME unit/${CMAKE_MATCH_1} COMMAND heitml-tests --filenames-as-tags --warn NoAssertions "[#${name}]")
    set_tests_properties(unit/${CMAKE_MATCH_1} PROPERTIES LABELS unit TIMEOUT 300)
  endif()
endforeach()

file(GLOB programTests RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS */test_*.py)
foreach(path IN LISTS programTests)
  string(REGEX REPLACE "test_(.*)\\.py$" "\\1" name ${path})
  add_test(NAME ${name} COMMAND ${HEITML_PYTHON} -B -m unittest ${path} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT HEITML_BUILD=${PROJECT_BINARY_DIR} TIMEOUT 600)
endforeach()

add_executable(stopwatch EXCLUDE_FROM_ALL bench/stopwatch.cpp)
add_executable(empty EXCLUDE_FROM_ALL bench/empty.cpp)

# Only so that the linter knows how to compile them. The tests build them by themselves.
add_library(built-by-tests OBJECT EXCLUDE_FROM_ALL faults/failing_allocator.cpp released/embedding/main.cpp)
target_link_libraries(built-by-tests PRIVATE heitml::core)
add_executable(embedding-example EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/examples/embedding/main.cpp)
target_link_libraries(embedding-example PRIVATE heitml::core)

# Needs Clang: see scripts/fuzz.
add_executable(heitml-fuzz EXCLUDE_FROM_ALL fuzz/main.cpp ${fuzzTargets} unit/pages.cpp)
target_link_libraries(heitml-fuzz PRIVATE heitml_develop)
target_link_options(heitml-fuzz PRIVATE -fsanitize=fuzzer)
