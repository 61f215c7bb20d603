name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      # With these in place the tutor has nothing to ask. The chapters run on lavapipe.
      - run: sudo apt-get update
      - run: >
          sudo apt-get install -y libvulkan1 mesa-vulkan-drivers vulkan-validationlayers glslc
          xvfb libx11-xcb1 libxcursor1 libxi6 libxkbcommon-x11-0
      - run: cargo tutor test

  # These machines have no Vulkan driver. They build everything, and run the tests that need none.
  no-driver:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - name: Install glslc
        if: runner.os == 'macOS'
        run: brew install shaderc
      - name: Install glslc
        if: runner.os == 'Windows'
        run: |
          C:\msys64\usr\bin\bash.exe -lc "pacman -Sy --noconfirm mingw-w64-ucrt-x86_64-shaderc"
          Add-Content $env:GITHUB_PATH C:\msys64\ucrt64\bin
      - run: cargo build --locked --workspace --all-targets
      - run: cargo test --no-fail-fast --workspace --exclude checks --exclude labs --exclude tutor
