# The module that solves within Python, and its clients. They need the packages of run_scripts/setup/requirements.txt.
if(NOT MINLP_WITH_PYTHON OR NOT MINLP_TEST_PYTHON)
  return()
endif()
set(environment MINLP_PROGRAM=$<TARGET_FILE:minlp_mpi> PYTHONPATH=${PROJECT_BINARY_DIR}/python)
if(MINLP_SANITIZER_RUNTIME)
  # Python can load an instrumented module only if it started with the runtime. It frees little at its exit.
  list(APPEND environment LD_PRELOAD=${MINLP_SANITIZER_RUNTIME}:libstdc++.so.6 ASAN_OPTIONS=detect_leaks=0)
endif()
file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.py)
foreach(script IN LISTS scripts)
  string(REGEX REPLACE "^test_(.*)\\.py$" "python_\\1" name ${script})
  add_test(NAME ${name} COMMAND ${MINLP_TEST_PYTHON} -B -m unittest ${script}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 600)
endforeach()
