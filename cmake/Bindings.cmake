# The bindings that are installed under share/padicheight. Python's is installed by pip.

set(bindings "${PROJECT_SOURCE_DIR}/bindings")
set(share "${CMAKE_INSTALL_DATADIR}/padicheight")
file(RELATIVE_PATH share_to_lib "${CMAKE_INSTALL_FULL_DATADIR}/padicheight" "${CMAKE_INSTALL_FULL_LIBDIR}")

install(FILES "${bindings}/gp/checkpoints.gp" "${bindings}/magma/padicheight.m" "${bindings}/magma/selftest.m" DESTINATION "${share}")
install(DIRECTORY "${bindings}/julia" DESTINATION "${share}")

# The GP module serves one version of PARI, so its source goes along, with a script that compiles it for another.
file(RELATIVE_PATH share_to_include "${CMAKE_INSTALL_FULL_DATADIR}/padicheight" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file("${bindings}/gp/padicheight.gp.in" padicheight.gp @ONLY)
configure_file("${bindings}/gp/compile-gp.in" compile-gp @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/padicheight.gp" DESTINATION "${share}")
install(PROGRAMS "${PROJECT_BINARY_DIR}/compile-gp" DESTINATION "${share}")
install(FILES "${bindings}/gp/padicheight_gp.c" "${bindings}/gp/objects.h" DESTINATION "${share}/gp")

find_path(PADICHEIGHT_PARI_INCLUDE pari/pari.h)
if(NOT PADICHEIGHT_PARI_INCLUDE)
  message(WARNING "The PARI/GP module is not compiled: pari/pari.h was not found. Install libpari-dev or set PADICHEIGHT_PARI_INCLUDE, or run the installed compile-gp later.")
  return()
endif()

# It is not linked to libpari: gp has its own copy, which the module must use.
add_library(padicheight_gp MODULE "${bindings}/gp/padicheight_gp.c")
target_include_directories(padicheight_gp SYSTEM PRIVATE "${PADICHEIGHT_PARI_INCLUDE}")
find_package(Threads REQUIRED)
target_link_libraries(padicheight_gp PRIVATE padicheight::padicheight Threads::Threads)
if(APPLE)
  target_link_options(padicheight_gp PRIVATE -undefined dynamic_lookup)
  set_target_properties(padicheight_gp PROPERTIES INSTALL_RPATH "@loader_path")
else()
  set_target_properties(padicheight_gp PROPERTIES INSTALL_RPATH "$ORIGIN")
endif()
install(TARGETS padicheight_gp LIBRARY DESTINATION "${CMAKE_INSTALL_LIBDIR}")
