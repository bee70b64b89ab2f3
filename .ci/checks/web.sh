#!/usr/bin/env bash
# The workbench: lint, types, that the committed build is its source's, and every view in Chromium.
set -euo pipefail
cd clients/web

if ! command -v "${CHROMIUM:-chromium}" >/dev/null; then
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends chromium fonts-inter >/dev/null
fi
npm ci --silent --no-audit --no-fund --ignore-scripts

npm run --silent lint
npm run --silent typecheck

npm run --silent build -- --logLevel warn --emptyOutDir --outDir "$SIDECAD_TOOLS/workbench"
if ! diff --recursive --brief dist "$SIDECAD_TOOLS/workbench"; then
  echo "clients/web/dist is not the build of its source: run 'npm run build' there, and commit the result." >&2
  exit 1
fi

npm test
