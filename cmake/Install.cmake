# What `cmake --install` and CPack give.

include(CMakePackageConfigHelpers)

set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/troupe")
install(TARGETS troupe_library EXPORT troupe)
install(DIRECTORY include/troupe TYPE INCLUDE)
install(EXPORT troupe NAMESPACE troupe:: FILE troupe-config.cmake DESTINATION "${package_folder}")
write_basic_package_version_file(troupe-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/troupe-config-version.cmake" DESTINATION "${package_folder}")

if(NOT TROUPE_PROGRAM)
  return()
endif()

set(data_folder "${CMAKE_INSTALL_DATADIR}/troupe")
install(TARGETS troupe)
install(PROGRAMS scripts/certificates DESTINATION "${data_folder}")
install(DIRECTORY configs/ DESTINATION "${data_folder}")
install(FILES runtime/cluster/cluster.proto apps/service/troupe.proto DESTINATION "${data_folder}/proto")
install(FILES "${PROJECT_BINARY_DIR}/troupe.1" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(FILES scripts/completion.bash RENAME troupe
  DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
install(FILES README.md TYPE DOC)
install(DIRECTORY docs examples TYPE DOC)
# The program has CodeMirror built in, whose licence asks for its notice.
install(FILES /usr/share/doc/libjs-codemirror/copyright TYPE DOC RENAME codemirror-copyright OPTIONAL)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_SOURCE_GENERATOR TGZ)
  set(CPACK_PACKAGE_CONTACT "The Troupe project" CACHE STRING "The package's maintainer")
  set(CPACK_PACKAGE_DESCRIPTION
    "Finds every parse of a sentence, on a network of actors or by GLR, L*,\nGLR-S, LR for LCFRS or intersection. With the C++ library and its headers.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_VERBATIM_VARIABLES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION text)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, graphviz, openssl")
  include(CPack)
endif()
