#!/usr/bin/env bash
# Builds and lints the C++ client, and runs its sample and tests against the daemon.
source .ci/checks/clients/common.sh
debian_packages clang-format clang-tidy cmake g++ libgrpc++-dev libgtest-dev libprotobuf-dev ninja-build \
  protobuf-compiler protobuf-compiler-grpc
build=$SIDECAD_TOOLS/cpp

clang-format --dry-run --Werror clients/cpp/*/*.cpp clients/cpp/sample/*.h clients/cpp/include/sidecad/*.h
cmake -S clients/cpp -B "$build" -G Ninja --log-level=WARNING -DSIDECAD_TESTS=ON -DCMAKE_EXPORT_COMPILE_COMMANDS=ON \
  -DCMAKE_CXX_STANDARD=17 -DCMAKE_CXX_FLAGS='-O0 -Wall -Wextra -Werror'
cmake --build "$build" --parallel "$(nproc)"
printf '%s\n' clients/cpp/*/*.cpp | xargs -P "$(nproc)" -n 1 clang-tidy --quiet -p "$build"

start_daemon
"$build/sidecad-tests" --gtest_brief=1
check_sample "$build/sidecad-sample"
