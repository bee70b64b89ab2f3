#!/usr/bin/env bash
# Replicas on real PostgreSQL, SeaweedFS and nginx, a disk that really fills, and the files in deploy/.
# Every server listens on loopback alone.
set -euo pipefail
tools=$SIDECAD_TOOLS/cluster
PATH=$tools/bin:/usr/lib/postgresql/15/bin:$PATH:/usr/sbin

if [ ! -x "$tools/bin/weed" ]; then
  micromamba create --quiet --yes --prefix "$tools" --channel conda-forge \
    seaweedfs=4.18 kubernetes-helm=4.2 docker-compose=5.5
fi
# nginx is unpacked and not installed, since installing it would start a server on port 80.
if [ ! -x "$tools/bin/nginx" ]; then
  apt-get update -qq
  (cd "$tools" && apt-get download -qq nginx && dpkg-deb --extract nginx_*.deb nginx && cp nginx/usr/sbin/nginx bin/)
fi
command -v initdb > /dev/null || apt-get install -qq --yes postgresql-15
command -v systemd-analyze > /dev/null || apt-get install -qq --yes systemd
"$SIDECAD_TOOLS/python/bin/pip" install --quiet --disable-pip-version-check kubernetes-validate==1.37.0

work=$(mktemp -d)
chmod 755 "$work"
servers=()
# PostgreSQL refuses to run as root.
as_owner() { if [ "$(id -u)" = 0 ]; then (cd / && runuser -u postgres -- "$@"); else "$@"; fi; }
finish() {
  [ ${#servers[@]} = 0 ] || kill -KILL "${servers[@]}" || true
  wait 2> /dev/null
  [ ! -e "$work/postgres/postmaster.pid" ] || as_owner pg_ctl --silent --pgdata "$work/postgres" --mode immediate stop
  rm -rf "$work"
}
trap finish EXIT
# Runs a command until it succeeds, for a minute at most.
patiently() {
  for _ in $(seq 300); do "$@" > /dev/null 2>&1 && return; sleep 0.2; done
  "$@"
}
# Fails if the filter selects no test.
run_tests() { "$@" 2>&1 | tee "$work/tests.log" && grep -q '^test result: ok. [1-9]' "$work/tests.log"; }

# Below the range that the kernel hands out, so that no connection takes one meanwhile.
base=$((20000 + RANDOM % 500 * 20))
postgres_port=$base s3_port=$((base + 1)) serve_port=$((base + 2)) monitor_port=$((base + 3))

mkdir "$work/postgres" "$work/s3"
[ "$(id -u)" != 0 ] || chown postgres "$work/postgres"
as_owner initdb --pgdata "$work/postgres" --username sidecad --auth trust --no-sync --encoding UTF8 > /dev/null
as_owner pg_ctl --silent --pgdata "$work/postgres" --log "$work/postgres/log" start \
  --options "-c listen_addresses=127.0.0.1 -c port=$postgres_port -c unix_socket_directories= -c max_connections=300"

unset "${!AWS_@}"
export AWS_ACCESS_KEY_ID=sidecad AWS_SECRET_ACCESS_KEY=for-tests-only
weed server -dir "$work/s3" -ip 127.0.0.1 -ip.bind 127.0.0.1 -master.telemetry=false -master.volumeSizeLimitMB 64 \
  -master.peers none -master.port $((base + 4)) -master.port.grpc $((base + 5)) \
  -volume.port $((base + 6)) -volume.port.grpc $((base + 7)) -volume.max 32 \
  -filer.port $((base + 8)) -filer.port.grpc $((base + 9)) -filer.localSocket "$work/filer.sock" \
  -s3 -s3.ip.bind 127.0.0.1 -s3.port $s3_port -s3.port.grpc $((base + 10)) -s3.port.iceberg 0 \
  -s3.localSocket "$work/s3.sock" > "$work/s3.log" 2>&1 &
servers+=($!)
s3() { curl --silent --show-error --fail --noproxy '*' --max-time 20 --aws-sigv4 aws:amz:us-east-1:s3 \
  --user "$AWS_ACCESS_KEY_ID:$AWS_SECRET_ACCESS_KEY" --header 'x-amz-content-sha256: UNSIGNED-PAYLOAD' "$@"; }
patiently s3 --request PUT "http://127.0.0.1:$s3_port/parts"
patiently s3 --request PUT --data ready "http://127.0.0.1:$s3_port/parts/ready"

export SIDECAD_TEST_DATABASE_URL=postgres://sidecad@127.0.0.1:$postgres_port/postgres
export SIDECAD_TEST_BLOB_URL="s3://parts/cluster?endpoint=http://127.0.0.1:$s3_port"
run_tests cargo test --locked --lib store::tests
run_tests cargo test --locked --test suite durability::cluster -- --ignored

# A new database beside that store's bucket is no new store.
psql --quiet "$SIDECAD_TEST_DATABASE_URL" --command 'CREATE DATABASE lost'
"$SIDECAD_BIN" token list --database-url "${SIDECAD_TEST_DATABASE_URL%/*}/lost" --blob-url "$SIDECAD_TEST_BLOB_URL" \
  > "$work/refusal" 2>&1 && exit 1
grep -q 'the catalogue is empty or missing' "$work/refusal"

# The small disk is in memory, and goes with its mount namespace.
mkdir "$work/disk"
export SIDECAD_TEST_SMALL_DISK=$work/disk
# shellcheck disable=SC2016
run_tests unshare --map-root-user --mount sh -c 'mount -t tmpfs -o size=32m small "$SIDECAD_TEST_SMALL_DISK" &&
  cargo test --locked --test suite durability::full_disk -- --ignored --test-threads 1'

# Starts the daemon with a deployment's settings, but on loopback, and sees it become ready and demand a token.
serves() {
  local scheme=$1
  shift
  "$@" 2> "$work/serve.log" &
  servers+=($!)
  local ask=(curl --silent --noproxy '*' --cacert "$work/cert.pem" --resolve "localhost:$serve_port:127.0.0.1")
  patiently "${ask[@]}" --fail "$scheme://localhost:$serve_port/readyz" || { cat "$work/serve.log"; return 1; }
  "${ask[@]}" --data '{}' "$scheme://localhost:$serve_port/api/sidecad.v1.ModelService/ListModels" | grep -q UNAUTHENTICATED
  kill -TERM $!
  wait $!
  unset 'servers[-1]'
}
localise() {
  sed -e "s|0.0.0.0:7470|127.0.0.1:$serve_port|" -e "s|[0-9.]*:7471|127.0.0.1:$monitor_port|" \
    -e "s|/etc/sidecad/|$work/|" -e "s|/var/lib/sidecad|$work/data|" -e "s|/usr/local/bin/sidecad|$SIDECAD_BIN|"
}
openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=localhost \
  -keyout "$work/key.pem" -out "$work/cert.pem" 2> /dev/null

echo "deploy/sidecad.service and deploy/sidecad.toml"
localise < deploy/sidecad.service > "$work/sidecad.service"
localise < deploy/sidecad.toml > "$work/sidecad.toml"
systemd-analyze verify --recursive-errors=no "$work/sidecad.service"
read -ra start < <(sed -n 's/^ExecStart=//p' "$work/sidecad.service")
serves https "${start[@]}"

echo "deploy/Dockerfile"
# No Docker engine is needed: the image must get all that the packages hold, and its command must serve.
read -ra copied < <(awk '/^COPY [^-]/ { for (i = 2; i < NF; i++) printf "%s ", $i } END { print "" }' deploy/Dockerfile)
find "${copied[@]}" -type f | sort > "$work/copied"
{
  cargo package --locked --list --allow-dirty --package sidecad | grep -v -e '^\.cargo_vcs' -e '\.orig$'
  find crates -type f
} | sort > "$work/packaged"
missing=$(comm -23 "$work/packaged" "$work/copied")
[ -z "$missing" ] || { echo "the Dockerfile does not copy: $missing"; exit 1; }
grep -q "^FROM rust:$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)-" deploy/Dockerfile
read -ra start < <(sed -n 's/^CMD //p' deploy/Dockerfile | tr -d '[]",' | localise)
SIDECAD_DATA_DIR=$work/data serves http "$SIDECAD_BIN" "${start[@]}"

echo "deploy/compose.yaml"
DATABASE_PASSWORD=unused SIDECAD_BLOB_URL=$SIDECAD_TEST_BLOB_URL docker-compose --file deploy/compose.yaml config --quiet
"$SIDECAD_BIN" serve --help > "$work/help"
grep -o 'SIDECAD_[A-Z_]*' --no-filename deploy/compose.yaml deploy/Dockerfile deploy/helm/sidecad/templates/* |
  while read -r variable; do [ "$variable" = SIDECAD_ ] || grep -q "env: ${variable}[]=]" "$work/help"; done

echo "deploy/helm"
chart=(deploy/helm/sidecad --set "image.repository=sidecad,storeSecret=store")
helm lint --strict --quiet "${chart[@]}"
for name in "" mine; do
  helm template sidecad "${chart[@]}" --set "tlsSecret=$name,authorities.configMap=$name,authorities.secret=$name" \
    > "$work/chart.yaml"
  "$SIDECAD_TOOLS/python/bin/kubernetes-validate" --strict --quiet "$work/chart.yaml"
done
helm template sidecad "${chart[@]}" --set settings.drain-delay=0 --show-only templates/configmap.yaml |
  sed -e '1,/sidecad.toml: |/d' | localise > "$work/sidecad.toml"
SIDECAD_DATABASE_URL=$SIDECAD_TEST_DATABASE_URL SIDECAD_BLOB_URL=$SIDECAD_TEST_BLOB_URL \
  SIDECAD_CONFIG=$work/sidecad.toml serves http "$SIDECAD_BIN" serve

echo "PostgreSQL over TLS, with an authority where the chart mounts it"
mkdir "$work/authorities"
new_certificate() { openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 "$@" 2> /dev/null; }
new_certificate -subj /CN=authority -keyout "$work/ca.key" -out "$work/authorities/ca.crt"
new_certificate -subj /CN=postgres -CA "$work/authorities/ca.crt" -CAkey "$work/ca.key" \
  -addext basicConstraints=CA:FALSE -addext subjectAltName=IP:127.0.0.1 \
  -keyout "$work/postgres/server.key" -out "$work/postgres/server.crt"
chown --reference "$work/postgres" "$work"/postgres/server.*
psql --quiet "$SIDECAD_TEST_DATABASE_URL" --command 'ALTER SYSTEM SET ssl = on'
as_owner pg_ctl --silent --pgdata "$work/postgres" reload
patiently psql "$SIDECAD_TEST_DATABASE_URL?sslmode=require" --command ''
connects() { "$SIDECAD_BIN" token list --blob-url "$SIDECAD_TEST_BLOB_URL" --database-url "$SIDECAD_TEST_DATABASE_URL?$1"; }
mounted=$(sed -n '/SSL_CERT_DIR/{n;s/.*value: //p}' "$work/chart.yaml" | sed "s|/etc/sidecad-|$work/|")
for setting in sslmode=verify-full sslrootcert=system; do
  connects $setting > "$work/refusal" 2>&1 && exit 1
  grep -q 'certificate is not trusted' "$work/refusal"
  SSL_CERT_DIR=$mounted connects $setting > /dev/null
done
connects "sslmode=verify-full&sslrootcert=$work/authorities/ca.crt" > /dev/null
