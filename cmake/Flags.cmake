# Compiler flags for every target of this project.

add_compile_options(
  -Wall -Wextra -Wpedantic -Wconversion -Wsign-conversion -Wshadow -Wold-style-cast
  -Wnon-virtual-dtor -Woverloaded-virtual -Wimplicit-fallthrough -Wformat=2
  # A designated initializer leaves the other members to their defaults on purpose.
  -Wno-missing-field-initializers)

if(TROUPE_STRICT)
  add_compile_options(-Werror)
endif()

if(TROUPE_SANITIZE)
  add_compile_options(-fsanitize=${TROUPE_SANITIZE} -fno-sanitize-recover=all -O1 -g1
    -fno-omit-frame-pointer)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${TROUPE_SANITIZE})
endif()

# GCC 12 sees a read past the inline storage of Boost's small_vector on a path that never runs.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-stringop-overread>)
