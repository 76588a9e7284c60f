# The tests only compile the targets, so that they keep up with the readers. run_scripts/fuzz.sh builds and runs them.
add_library(fuzz_targets OBJECT checkpoint_fuzzer.cpp lp_fuzzer.cpp mod_fuzzer.cpp mps_fuzzer.cpp nl_fuzzer.cpp)
minlp_configure_target(fuzz_targets)
target_link_libraries(fuzz_targets PRIVATE minlp_common)
if(NOT MINLP_FUZZ)
  return()
endif()

# Each fuzzer is made of its reader's sources alone: the whole solver would take minutes under the sanitizers.
function(minlp_fuzzed_sources variable)
  list(TRANSFORM ARGN PREPEND ${PROJECT_SOURCE_DIR}/)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()

minlp_fuzzed_sources(shared common/model/*.cpp common/model/*/*.cpp problems/reformulation/*.cpp
                     problems/rounding/*.cpp problems/text/*.cpp)
minlp_fuzzed_sources(nl problems/nl/*.cpp)
minlp_fuzzed_sources(mod problems/mod/*.cpp problems/mod/*/*.cpp)
minlp_fuzzed_sources(lp problems/lp_mps/draft.cpp problems/lp_mps/general_functions.cpp problems/lp_mps/lp_*.cpp)
minlp_fuzzed_sources(mps problems/lp_mps/draft.cpp problems/lp_mps/general_functions.cpp problems/lp_mps/mps_*.cpp)
minlp_fuzzed_sources(checkpoint master/checkpoint/format.cpp common/transport/problem_fields.cpp
                     common/search/subproblem.cpp)

add_library(fuzzed_model STATIC ${shared})
minlp_configure_target(fuzzed_model)
target_link_libraries(fuzzed_model PUBLIC fmt::fmt ZLIB::ZLIB BZip2::BZip2 Eigen3::Eigen Boost::serialization)
foreach(reader nl mod lp mps checkpoint)
  add_executable(${reader}_fuzzer ${reader}_fuzzer.cpp ${${reader}})
  minlp_configure_target(${reader}_fuzzer)
  target_link_libraries(${reader}_fuzzer PRIVATE fuzzed_model)
  target_link_options(${reader}_fuzzer PRIVATE -fsanitize=fuzzer)
endforeach()
