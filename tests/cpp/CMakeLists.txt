file(GLOB sources CONFIGURE_DEPENDS test_*.cpp)
add_executable(gazecore_tests main.cpp ${sources})
target_include_directories(gazecore_tests PRIVATE ${PROJECT_SOURCE_DIR}/csrc)
target_link_libraries(gazecore_tests PRIVATE gazecore::static)

foreach(source IN LISTS sources)
  get_filename_component(name ${source} NAME_WE)
  add_test(NAME ${name} COMMAND gazecore_tests ${name}.cpp)
endforeach()
