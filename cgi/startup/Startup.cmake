# What shortens the start of the statically linked program. docs/performance.md has the figures.
target_sources(heitml PRIVATE startup/lazy_math.cpp startup/no_streams.cpp)
set_source_files_properties(startup/lazy_math.cpp PROPERTIES COMPILE_OPTIONS -fno-builtin)
target_link_options(heitml PRIVATE LINKER:--wrap=_ZNSt8ios_base4InitC1Ev,--wrap=_ZNSt8ios_base4InitD1Ev)

# scripts/order-functions writes the list.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS startup/function-order.txt)
file(STRINGS startup/function-order.txt functions)
list(TRANSFORM functions REPLACE "^.+$" "*(.text.\\0 .text.startup.\\0)")
list(JOIN functions "\n" patterns)
set(script ${CMAKE_CURRENT_BINARY_DIR}/function-order.ld)
file(CONFIGURE OUTPUT ${script} CONTENT "SECTIONS { .text.first : {\n${patterns}\n} } INSERT BEFORE .text;\n")
check_linker_flag(CXX LINKER:-T,${script} HEITML_CAN_ORDER_FUNCTIONS)
if(HEITML_CAN_ORDER_FUNCTIONS)
  target_link_options(heitml PRIVATE LINKER:-T,${script})
  set_property(TARGET heitml APPEND PROPERTY LINK_DEPENDS ${script})
endif()
