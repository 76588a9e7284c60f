# How the program finds its libraries: within itself, or where they were when it was built.
if(MINLP_STATIC OR MINLP_STATIC_LIBRARIES)
  if(MINLP_WITH_MPI)
    message(FATAL_ERROR "MPI loads its parts at run time, so static linking needs -DMINLP_WITH_MPI=OFF.")
  endif()
  set(CMAKE_FIND_LIBRARY_SUFFIXES .a)
  set(Boost_USE_STATIC_LIBS ON)
  set(ZLIB_USE_STATIC_LIBS ON)
  if(MINLP_STATIC)
    add_link_options($<$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>:-static>)
  else()
    add_link_options(-static-libstdc++ -static-libgcc)
  endif()
  set(minlp_fmt fmt::fmt-header-only) # Debian has no static fmt.
  return()
endif()

set(minlp_fmt fmt::fmt)
if(PROJECT_IS_TOP_LEVEL AND NOT DEFINED CMAKE_INSTALL_RPATH)
  # A cluster's modules are outside the loader's path. CMake leaves out the folders that the compiler searches by
  # itself, which are those of LIBRARY_PATH and of the compiler's own runtime, so these are added.
  set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
  set(CMAKE_INSTALL_RPATH ${CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES})
  list(FILTER CMAKE_INSTALL_RPATH EXCLUDE REGEX "^(/usr)?/lib|/stubs$|/sysroot/")
endif()
