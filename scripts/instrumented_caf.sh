# shellcheck shell=bash
# ThreadSanitizer cannot see the atomics inside Debian's CAF libraries, so it would take every message
# for a race. This builds the same version with instrumentation, from Debian's copy of its source.

# build_instrumented_caf DIRECTORY: leaves the shared libraries in DIRECTORY/build/lib.
build_instrumented_caf() (
  mkdir -p "$1/lists/partial" "$1/source"
  cd "$1" || exit
  if [[ ! -f build/build.ninja ]]; then
    # shellcheck disable=SC2016  # the fields are apt's
    apt-get indextargets --format 'deb-src $(REPO_URI) $(RELEASE) main' 'Created-By: Packages' \
      'Codename: bookworm' | sort -u >sources.list
    apt=(apt-get -qq -o "Dir::Etc::SourceList=$PWD/sources.list" -o Dir::Etc::SourceParts=-
      -o "Dir::State::Lists=$PWD/lists" -o "Dir::Cache=$PWD/cache")
    "${apt[@]}" update
    read -r address file _ checksum < <("${apt[@]}" source --print-uris actor-framework | grep '\.orig\.')
    /usr/lib/apt/apt-helper -qq download-file "${address//\'/}" "$file" "$checksum"
    tar -xf "$file" -C source --strip-components=1
    # Each library is compiled as one unit, but for a file whose private names collide with others.
    for apart in libcaf_core/src/detail/ripemd_160.cpp libcaf_io/src/io/network/native_socket.cpp; do
      sed -i "1i set_source_files_properties(${apart#*/} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)" \
        "source/${apart%%/*}/CMakeLists.txt"
    done
    # After a failed send, CAF passes on an uninitialised count. Within one unit Clang sees that and
    # drops the branch, unless it gives every variable a value.
    flags='-std=c++14 -include limits -fsanitize=thread -ftrivial-auto-var-init=pattern -O1 -g1 -w'
    cmake -S source -B build -G Ninja -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=None \
      -DCMAKE_UNITY_BUILD=ON -DCMAKE_UNITY_BUILD_BATCH_SIZE=0 \
      "-DCMAKE_CXX_FLAGS=$flags" \
      -DCAF_NO_{AUTO_LIBCPP,EXAMPLES,OPENCL,PYTHON,TOOLS,UNIT_TESTS}=yes >/dev/null
  fi
  build build all
)
