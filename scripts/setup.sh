# shellcheck shell=bash
# Functions that install the programs a script needs, if they are missing. The other scripts source
# this file from the repository's top folder.

export PATH="$PATH:${CARGO_HOME:-$HOME/.cargo}/bin"

as_root() {
  if [ "$(id -u)" -eq 0 ]; then
    "$@"
  else
    sudo "$@"
  fi
}

has_program() {
  type -P "$1" > /dev/null
}

# Each argument is PROGRAM:DEBIAN-PACKAGE. The package is installed if the program is missing.
need_programs() {
  local pair program package missing_packages=()
  for pair in "$@"; do
    program=${pair%%:*}
    package=${pair#*:}
    has_program "$program" || missing_packages+=("$package")
  done
  if [ ${#missing_packages[@]} -eq 0 ]; then
    return 0
  fi
  if ! has_program apt-get; then
    echo "Install your system's equivalents of these Debian packages: ${missing_packages[*]}" >&2
    return 1
  fi
  as_root apt-get update -qq >&2
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing_packages[@]}" >&2
}

need_rust() {
  need_programs cc:build-essential git:git
  if ! has_program cargo; then
    need_programs curl:curl update-ca-certificates:ca-certificates
    curl --proto '=https' -sSf https://sh.rustup.rs | sh -s -- -y --no-modify-path >&2
  fi
}

need_nix_and_bower() {
  need_programs nix-build:nix-bin node:nodejs npm:npm
  # npm writes node_modules/.package-lock.json when it installs, so the file's age shows whether
  # the tools are up to date.
  if [ ! tests/tools/node_modules/.package-lock.json -nt tests/tools/package-lock.json ]; then
    (cd tests/tools && npm ci --ignore-scripts --no-audit --no-fund --loglevel=error >&2)
  fi
}
