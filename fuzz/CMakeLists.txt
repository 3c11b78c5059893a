# Each NAME.cpp is a harness, built as fuzz_NAME. Its seeds, if it has any, are in seeds/NAME.
file(GLOB harnesses CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS harnesses)
  get_filename_component(name ${source} NAME_WE)
  add_executable(fuzz_${name} ${source})
  target_include_directories(fuzz_${name} PRIVATE ../csrc)
  target_link_libraries(fuzz_${name} PRIVATE gazecore::static)
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
endforeach()
