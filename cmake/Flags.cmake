# Compiler flags for every target of this project.

add_compile_options(
  -Wall -Wextra -Wpedantic -Wconversion -Wsign-conversion -Wshadow -Wold-style-cast
  -Wnon-virtual-dtor -Woverloaded-virtual -Wimplicit-fallthrough -Wformat=2
  # A designated initializer leaves the other members to their defaults on purpose.
  -Wno-missing-field-initializers)

# The hot loops move small records field by field. Packing those into vector registers stalls them.
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-fno-tree-vectorize>)
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  add_compile_options(-mpopcnt)
endif()

# Sums of weights must round alike on every processor, so no product is fused with an addition.
add_compile_options(-ffp-contract=off)

# The program and the shared library are made of the same objects, and nothing replaces their symbols.
add_compile_options(-fno-semantic-interposition)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

# Memory accounting learns the size of a freed block from sized deallocation.
add_compile_options(-fsized-deallocation)

if(TROUPE_STRICT)
  add_compile_options(-Werror)
endif()

if(TROUPE_SANITIZE)
  add_compile_options(-fsanitize=${TROUPE_SANITIZE} -fno-sanitize-recover=all -O1 -g1
    -fno-omit-frame-pointer)
  # Instrumented code is large, and Clang's quick register allocator saves time on it. Its quick
  # instruction selection must stay off: Clang 14 then compiles max(x, 1) - 1 wrongly.
  add_compile_options("$<$<CXX_COMPILER_ID:Clang>:SHELL:-mllvm -optimize-regalloc=0>")
  add_compile_definitions(_GLIBCXX_ASSERTIONS TROUPE_SANITIZED)
  add_link_options(-fsanitize=${TROUPE_SANITIZE})
  if(TROUPE_SANITIZE MATCHES fuzzer)
    # The tests share this build, and tracing each comparison would slow them severalfold.
    add_compile_options(-fno-sanitize-coverage=trace-cmp,stack-depth,indirect-calls)
  endif()
endif()

# GCC 12 sees a read past the inline storage of Boost's small_vector on a path that never runs.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-stringop-overread>)
