# Builds the libraries and the command with cargo, and offers them as imported targets.

find_program(PADICHEIGHT_CARGO cargo HINTS "$ENV{HOME}/.cargo/bin")
find_program(PADICHEIGHT_M4 m4)
if(NOT PADICHEIGHT_CARGO)
  message(FATAL_ERROR "padicheight needs Rust 1.91 or later: install it with rustup")
endif()
if(NOT PADICHEIGHT_M4)
  message(FATAL_ERROR "padicheight needs m4 to build its own GMP: install the package m4")
endif()

if(DEFINED ENV{CARGO_TARGET_DIR})
  set(default_target_dir "$ENV{CARGO_TARGET_DIR}")
else()
  set(default_target_dir "${PROJECT_BINARY_DIR}/cargo")
endif()
set(PADICHEIGHT_TARGET_DIR "${default_target_dir}" CACHE PATH "Where cargo builds")
execute_process(COMMAND "${PROJECT_SOURCE_DIR}/scripts/target-dir" "${PADICHEIGHT_TARGET_DIR}"
  OUTPUT_VARIABLE target_dir OUTPUT_STRIP_TRAILING_WHITESPACE RESULT_VARIABLE status)
if(NOT status EQUAL 0)
  message(FATAL_ERROR "padicheight found no folder to build in: set PADICHEIGHT_TARGET_DIR to a path with no space")
endif()
set(PADICHEIGHT_RUST_TARGET "$ENV{CARGO_BUILD_TARGET}" CACHE STRING "Rust's name for the platform, if it is another")
if(PADICHEIGHT_RUST_TARGET)
  set(cargo_target --target "${PADICHEIGHT_RUST_TARGET}")
endif()
set(cargo_output "${target_dir}/${PADICHEIGHT_RUST_TARGET}/release")

file(STRINGS "${PROJECT_SOURCE_DIR}/build.rs" abi_line REGEX "^const ABI_VERSION")
string(REGEX REPLACE ".*= ([0-9]+).*" "\\1" abi_version "${abi_line}")
set(PADICHEIGHT_LINK_NAME "libpadicheight${CMAKE_SHARED_LIBRARY_SUFFIX}")
if(APPLE)
  set(PADICHEIGHT_SONAME "libpadicheight.${abi_version}.dylib")
  set(PADICHEIGHT_STATIC_NEEDS iconv)
else()
  set(PADICHEIGHT_SONAME "${PADICHEIGHT_LINK_NAME}.${abi_version}")
  set(PADICHEIGHT_STATIC_NEEDS pthread dl m)
endif()
set(make_static "${CMAKE_COMMAND}" "-DINPUT=${cargo_output}/libpadicheight.a" "-DOUTPUT=${PROJECT_BINARY_DIR}/libpadicheight.a"
    "-DAPPLE=${APPLE}" "-DCOMPILER=${CMAKE_C_COMPILER}" "-DLINKER=${CMAKE_LINKER}" "-DOBJCOPY=${CMAKE_OBJCOPY}" "-DAR=${CMAKE_AR}"
    "-DHEADER=${PROJECT_SOURCE_DIR}/include/padicheight.h" -P "${CMAKE_CURRENT_LIST_DIR}/HideSymbols.cmake")
set(shared_library "${PROJECT_BINARY_DIR}/${PADICHEIGHT_SONAME}")
set(static_library "${PROJECT_BINARY_DIR}/libpadicheight.a")
set(command "${PROJECT_BINARY_DIR}/padicheight")

add_custom_target(padicheight_cargo ALL
  COMMAND "${PADICHEIGHT_CARGO}" build --release --locked ${cargo_target} --target-dir "${target_dir}"
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${cargo_output}/${PADICHEIGHT_LINK_NAME}" "${shared_library}"
  COMMAND "${CMAKE_COMMAND}" -E create_symlink "${PADICHEIGHT_SONAME}" "${PROJECT_BINARY_DIR}/${PADICHEIGHT_LINK_NAME}"
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${cargo_output}/padicheight" "${command}"
  COMMAND ${make_static}
  BYPRODUCTS "${shared_library}" "${static_library}" "${command}"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  USES_TERMINAL VERBATIM)

set(PADICHEIGHT_TARGET_INCLUDE "${PROJECT_SOURCE_DIR}/include")
set(PADICHEIGHT_TARGET_LIB "${PROJECT_BINARY_DIR}")
set(PADICHEIGHT_TARGET_BIN "${PROJECT_BINARY_DIR}")
include("${CMAKE_CURRENT_LIST_DIR}/padicheightTargets.cmake")
foreach(target padicheight static command)
  add_dependencies(padicheight::${target} padicheight_cargo)
endforeach()

install(PROGRAMS "${command}" TYPE BIN)
install(FILES "${shared_library}" "${PROJECT_BINARY_DIR}/${PADICHEIGHT_LINK_NAME}" "${static_library}" TYPE LIB)
install(FILES "${PROJECT_SOURCE_DIR}/include/padicheight.h" "${PROJECT_SOURCE_DIR}/include/padicheight.hpp" TYPE INCLUDE)
