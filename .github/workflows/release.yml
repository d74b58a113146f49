name: Release

# A tag gives a draft release. A run by hand only builds and tries the files.
on:
  push:
    tags: ["v[0-9]+.[0-9]+.[0-9]+"]
  workflow_dispatch:

permissions:
  contents: read

env:
  RUST: "1.95"

defaults:
  run:
    shell: bash

jobs:
  version:
    runs-on: ubuntu-latest
    outputs:
      version: ${{ steps.version.outputs.version }}
    steps:
      - uses: actions/checkout@v4
      - id: version
        name: The crates, the npm package and the tag agree
        run: |
          version=$(cargo metadata --no-deps --format-version 1 | jq -r '.packages[] | select(.name == "mortice").version')
          agrees() { [ "$2" = "$version" ] || { echo "::error::$1 has version $2, but Cargo.toml has $version"; exit 1; }; }
          agrees package.json "$(jq -r .version crates/mortice-wasm/package.json)"
          if [ "$GITHUB_REF_TYPE" = tag ]; then agrees "The tag" "${GITHUB_REF_NAME#v}"; fi
          echo "version=$version" >> "$GITHUB_OUTPUT"

  native:
    name: Command and C library (${{ matrix.platform }})
    needs: version
    strategy:
      fail-fast: false
      # Each is built where it runs, so that it can be tried. The Linux runners set the oldest glibc: 2.35.
      matrix: &platforms
        include:
          - { platform: linux-x86_64, runner: ubuntu-22.04 }
          - { platform: linux-aarch64, runner: ubuntu-22.04-arm }
          - { platform: macos-x86_64, runner: macos-15-intel }
          - { platform: macos-aarch64, runner: macos-15 }
          - { platform: windows-x86_64, runner: windows-2025 }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    env:
      COMMAND: mortice-${{ needs.version.outputs.version }}-${{ matrix.platform }}
      LIBRARY: mortice-c-${{ needs.version.outputs.version }}-${{ matrix.platform }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install "$RUST" --profile minimal --no-self-update && rustup default "$RUST"
      - name: Build the command
        run: |
          cargo build --locked --release --package mortice-cli
          mkdir "$COMMAND"
          if [ "$RUNNER_OS" = Windows ]; then suffix=.exe; fi
          cp "target/release/mortice${suffix:-}" README.md LICENSE-APACHE LICENSE-MIT "$COMMAND"
      - name: Build the C library
        run: |
          cmake -S crates/mortice-c -B target/c
          cmake --build target/c --config Release
          cmake --install target/c --config Release --prefix "$LIBRARY"
      - name: Cut the bracket with each
        run: |
          "$COMMAND/mortice" subtract fixtures/bracket.step fixtures/pin.step -o target/command.step
          "$COMMAND/mortice" check target/command.step
          cmake -S "$LIBRARY/share/doc/mortice/example" -B target/example -DCMAKE_PREFIX_PATH="$GITHUB_WORKSPACE/$LIBRARY"
          cmake --build target/example --config Release
          if [ "$RUNNER_OS" = Windows ]; then folder=Release; fi
          "target/example/${folder:-.}/cut" fixtures/bracket.step fixtures/pin.step target/library.step
          "$COMMAND/mortice" check target/library.step
      - name: Pack
        run: |
          mkdir dist
          for name in "$COMMAND" "$LIBRARY"; do
            if [ "$RUNNER_OS" = Windows ]; then 7z a "dist/$name.zip" "$name"; else tar -czf "dist/$name.tar.gz" "$name"; fi
          done
      - uses: actions/upload-artifact@v4
        with:
          name: native-${{ matrix.platform }}
          path: dist
          if-no-files-found: error

  wheels:
    name: Wheel (${{ matrix.platform }})
    needs: version
    strategy:
      fail-fast: false
      matrix: *platforms
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      # One wheel serves this Python and all later ones.
      - uses: actions/setup-python@v5
        with:
          python-version: "3.10"
      - uses: PyO3/maturin-action@v1
        with:
          rust-toolchain: ${{ env.RUST }}
          manylinux: "2014"
          args: --release --manifest-path crates/mortice-py/Cargo.toml --out dist
      - name: Cut the bracket
        run: |
          python -m pip install dist/*.whl
          python -c '
          import mortice
          cut = mortice.read("fixtures/bracket.step") - mortice.read("fixtures/pin.step")
          assert abs(cut.volume - 6640.981) < 1e-3, cut.volume'
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.platform }}
          path: dist
          if-no-files-found: error

  sdist:
    needs: version
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup toolchain install "$RUST" --profile minimal --no-self-update && rustup default "$RUST"
      - name: Pack the sources, and install from them alone
        run: |
          python -m pip install --constraint .ci/requirements.txt maturin
          # The archive holds only some of the crates, so cargo must be free to drop the others from its lock file.
          sed --in-place '/^locked = true$/d' crates/mortice-py/pyproject.toml
          maturin sdist --manifest-path crates/mortice-py/Cargo.toml --out dist
          python -m pip install dist/*.tar.gz
          python -c 'import mortice; assert abs(mortice.box(1, 2, 3).volume - 6) < 1e-9'
      - uses: actions/upload-artifact@v4
        with:
          name: sdist
          path: dist
          if-no-files-found: error

  # WebAssembly is the same everywhere, so there is one package.
  npm:
    needs: version
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: rustup toolchain install "$RUST" --profile minimal --no-self-update --target wasm32-unknown-unknown && rustup default "$RUST"
      # Packing builds it first, by the package's `prepack` script.
      - run: npm ci && npm pack
        working-directory: crates/mortice-wasm
      - uses: actions/upload-artifact@v4
        with:
          name: npm
          path: crates/mortice-wasm/*.tgz
          if-no-files-found: error

  npm-trial:
    name: npm package (${{ matrix.runner }})
    needs: npm
    strategy:
      fail-fast: false
      matrix:
        runner: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 10
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - uses: actions/download-artifact@v4
        with:
          name: npm
          path: trial
      - name: Cut the bracket
        working-directory: trial
        run: |
          npm init --yes && npm install ./*.tgz
          node --input-type=module <<'END'
          import assert from "node:assert";
          import { readFileSync } from "node:fs";
          import { read } from "mortice";
          const part = (name) => read(name, readFileSync(`../fixtures/${name}`));
          const cut = part("bracket.step").subtract(part("pin.step"));
          assert(Math.abs(cut.volume - 6640.981) < 1e-3, String(cut.volume));
          END

  release:
    if: github.ref_type == 'tag'
    needs: [native, wheels, sdist, npm-trial]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - name: Draft the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          sha256sum -- mortice* > SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes -- mortice* SHA256SUMS
