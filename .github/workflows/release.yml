# Builds a program for each system when a version is tagged, and attaches them to a draft release.
# The Linux build is the only one that has been run, and that outside this workflow.
name: release

on:
  push:
    tags: ["v*"]

jobs:
  build:
    strategy:
      matrix:
        include:
          - { runner: ubuntu-22.04, name: linux-x86_64, program: zhupi }
          - { runner: macos-latest, name: macos-arm64, program: zhupi }
          - { runner: windows-latest, name: windows-x86_64, program: zhupi.exe }
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: cargo test --release --locked
      - run: cargo build --release --locked
      - name: Pack
        run: |
          mkdir -p zhupi/completions
          cp -r target/release/${{ matrix.program }} README.md LICENSE docs assets/zhupi.svg assets/zhupi.desktop zhupi/
          [ "$RUNNER_OS" != Windows ] || cp target/release/zhupiw.exe zhupi/
          for shell in bash zsh fish powershell; do
            zhupi/${{ matrix.program }} completions $shell >zhupi/completions/zhupi.$shell
          done
          tar -czf zhupi-${{ matrix.name }}.tar.gz zhupi
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.name }}
          path: zhupi-*.tar.gz

  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --draft --repo "$GITHUB_REPOSITORY" zhupi-*.tar.gz
        env:
          GH_TOKEN: ${{ github.token }}
