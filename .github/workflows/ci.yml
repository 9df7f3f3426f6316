# SPDX-License-Identifier: MIT
# This workflow has not been run on a hosted service yet.
name: CI
on: [push, pull_request]
permissions:
  contents: read
jobs:
  ci:
    runs-on: ubuntu-latest
    container:
      image: debian:12
      # The sanitizers need a fixed address layout, and one test uses ptrace.
      options: --cap-add SYS_PTRACE --security-opt seccomp=unconfined
    timeout-minutes: 90
    steps:
      - run: apt-get -qq update && apt-get -qq install ca-certificates git make
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # one test builds the first release's examples
      - run: git config --global --add safe.directory "$PWD" && .ci/run
