minlp_add_tests(cluster minlp_app minlp_simulation minlp_random_models minlp_truth)

add_executable(simulated_speed_up simulated_speed_up.cpp)
minlp_configure_target(simulated_speed_up)
target_link_libraries(simulated_speed_up PRIVATE minlp_app minlp_simulation)
set_target_properties(simulated_speed_up PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)

set(scripts ${PROJECT_SOURCE_DIR}/run_scripts/cluster)
set(program $<TARGET_FILE:minlp_mpi>)
set(environment MINLP_PROGRAM=${PROJECT_BINARY_DIR}/minlp_mpi PYTHONPATH=${scripts})
set(job_tests jobs kill_and_resume_threads)
add_test(NAME jobs COMMAND python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/jobs_test.py)
add_test(NAME kill_and_resume_threads COMMAND python3 -B ${scripts}/kill_and_resume.py ${program} --kills 8)

if(MINLP_WITH_MPI)
  add_executable(under_mpirun under_mpirun.cpp)
  minlp_configure_target(under_mpirun)
  target_compile_options(under_mpirun PRIVATE -O0)
  target_link_libraries(under_mpirun PRIVATE GTest::gtest minlp_app minlp_random_models)
  set_target_properties(under_mpirun PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  foreach(ranks 2 4)
    add_test(NAME mpi_${ranks}_ranks COMMAND ${MPIEXEC_EXECUTABLE} -n ${ranks} $<TARGET_FILE:under_mpirun>)
  endforeach()
  add_test(NAME kill_and_resume_mpi
           COMMAND python3 -B ${scripts}/kill_and_resume.py ${program} --kills 8 --mpirun ${MPIEXEC_EXECUTABLE})
  list(APPEND job_tests mpi_2_ranks mpi_4_ranks kill_and_resume_mpi)
  list(APPEND environment MINLP_MPIRUN=${MPIEXEC_EXECUTABLE} OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
       OMPI_MCA_rmaps_base_oversubscribe=1)
endif()

set_tests_properties(${job_tests} PROPERTIES TIMEOUT 600 ENVIRONMENT "${environment}")
