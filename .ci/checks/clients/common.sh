# What the checks of the clients share: their tools, and a daemon that asks for a token. Source it.
set -euo pipefail

cache=${XDG_CACHE_HOME:-$HOME/.cache}/sidecad-ci
scratch=$(mktemp -d)
mkdir -p "$cache"

finish() {
  if [ -n "${daemon:-}" ]; then
    kill "$daemon" || tail "$scratch/daemon.log" >&2
    wait "$daemon" || true
  fi
  rm -rf "$scratch"
}
trap finish EXIT

debian_packages() {
  if [ "$(dpkg-query -W -f '${db:Status-Status}\n' "$@" 2>/dev/null | grep -cx installed)" -ne $# ]; then
    local apt=(apt-get -qq -o DPkg::Lock::Timeout=600)
    [ "$(id -u)" -eq 0 ] || apt=(sudo "${apt[@]}")
    "${apt[@]}" update
    DEBIAN_FRONTEND=noninteractive "${apt[@]}" install --yes --no-install-recommends "$@" >/dev/null
  fi
}

# Installs NAME=VERSION from conda-forge into the cache's folder FOLDER.
conda_package() {
  local prefix=$cache/$1
  if [ ! -e "$prefix/.complete" ]; then
    rm -rf "$prefix"
    micromamba create --quiet --yes --prefix "$prefix" --channel conda-forge "$2"
    touch "$prefix/.complete"
  fi
}

# Sets $tools to a folder with python, protoc's module, pytest, ruff and mypy.
python_tools() {
  tools=$cache/clients/bin
  [ -x "$tools/pip" ] || python3 -m venv "$cache/clients"
  "$tools/pip" install --quiet --disable-pip-version-check --constraint .ci/requirements.txt \
    --requirement .ci/checks/clients/requirements.txt
}

lint_python() {
  "$tools/ruff" check --config .ci/ruff.toml "$@"
  "$tools/ruff" format --check --config .ci/ruff.toml "$@"
}

# Starts a daemon on a free port, and exports the variables by which every client finds it.
start_daemon() {
  unset SIDECAD_SERVER SIDECAD_TOKEN SIDECAD_PROJECT
  local token address=
  token=$("$SIDECAD_BIN" token create tests --role write --project shop --data-dir "$scratch/data")
  : >"$scratch/daemon.log"
  "$SIDECAD_BIN" serve --listen 127.0.0.1:0 --data-dir "$scratch/data" 2>"$scratch/daemon.log" &
  daemon=$!
  for _ in $(seq 600); do
    address=$(grep -om1 'http://127\.0\.0\.1:[0-9]*' "$scratch/daemon.log") && break
    kill -0 "$daemon" || break
    sleep 0.1
  done
  [ -n "$address" ] || { cat "$scratch/daemon.log" >&2; exit 1; }
  export SIDECAD_SERVER=$address SIDECAD_TOKEN=$token SIDECAD_PROJECT=shop
}

# The C# and C++ samples play the same host, so they must tell the same story.
check_sample() {
  "$@" examples/motor-mount.step >"$scratch/sample.txt"
  for line in '^counterbore_hole: motor bore, motor seat$' '^pocket: pocket floor$' '^  [0-9]* .*\[.*motor seat.*\]$'; do
    grep -q "$line" "$scratch/sample.txt" || { cat "$scratch/sample.txt"; echo "the sample lacks $line" >&2; exit 1; }
  done
}
