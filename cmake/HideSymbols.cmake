# Links cargo's archive into one object in which only ph_* is global, so that a program can link its own
# GMP, or another Rust library, beside it.

if(EXISTS "${OUTPUT}" AND NOT "${INPUT}" IS_NEWER_THAN "${OUTPUT}")
  return()
endif()

function(run)
  execute_process(COMMAND ${ARGV} RESULT_VARIABLE status)
  if(NOT status EQUAL 0)
    message(FATAL_ERROR "failed: ${ARGV}")
  endif()
endfunction()

file(READ "${HEADER}" header)
string(REGEX MATCHALL "[ *]ph_[a-z_]+\\(" functions "${header}")
list(TRANSFORM functions REPLACE "[ *](.*)\\(" "\\1")
set(object "${OUTPUT}.o")
if(APPLE)
  # Apple's linker makes local whatever is not listed, and its names start with an underscore.
  list(TRANSFORM functions PREPEND "_")
  list(JOIN functions "\n" exported)
  file(WRITE "${object}.exports" "${exported}\n")
  list(TRANSFORM functions PREPEND "-Wl,-u,")
  run("${COMPILER}" -r -nostdlib ${functions} -Xlinker -exported_symbols_list -Xlinker "${object}.exports" -o "${object}" "${INPUT}")
else()
  list(TRANSFORM functions PREPEND "--undefined=")
  # LLVM's linker takes the machine from an object, and not from an archive.
  run("${COMPILER}" -c -x c /dev/null -o "${object}.empty")
  # On aarch64, GMP reaches a table through the global offset table, where linkers drop an offset into a section. So
  # that table must stay at the start of a section of its own, or divisions go wrong.
  execute_process(COMMAND "${LINKER}" --version OUTPUT_VARIABLE linker_name)
  if(linker_name MATCHES "^GNU ld")
    set(unmerged --unique=.rodata)
  else()
    set(unmerged --unique)
  endif()
  run("${LINKER}" -r ${unmerged} ${functions} -o "${object}" "${object}.empty" "${INPUT}")
  # Without its section groups, no part of it can give way to a part of the same name in another library.
  run("${OBJCOPY}" --wildcard --keep-global-symbol=ph_* --strip-debug --remove-section=.group --remove-section=.llvmbc
      --remove-section=.llvmcmd "${object}")
endif()
file(REMOVE "${OUTPUT}")
run("${AR}" rcs "${OUTPUT}" "${object}")
file(REMOVE "${object}" "${object}.exports" "${object}.empty")
