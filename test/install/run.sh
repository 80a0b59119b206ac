#!/usr/bin/env bash
# Installs the package in each way that the README names, outside the checkout, and runs the main job with it.
# The git URL installs the last commit. npm fetches what its cache lacks.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export npm_config_prefer_offline=true npm_config_audit=false npm_config_fund=false npm_config_loglevel=error

tarball=$scratch/$(cd "$checkout" && npm pack --pack-destination "$scratch" | tail -1)
stray=$(tar -tzf "$tarball" | grep -Ev '^package/(dist/(src|plugins)/|node_modules/fastest-levenshtein/|package.json$|README.md$|LICENSE$)' || true)
[ -z "$stray" ] || { echo "the package holds more than it needs: $stray"; exit 1; }

try() {
  local name=$1 command=$2
  shift 2
  mkdir "$scratch/$name" && cd "$scratch/$name"
  echo '{"type":"module"}' >package.json
  npm install "$@" >/dev/null
  node "$checkout/test/install/main-job.js" "$command"
  echo "ok: $name"
}

typecheck() {
  cp "$checkout/test/install/program.ts" .
  node "$checkout/node_modules/typescript/bin/tsc" --noEmit --strict --module nodenext --target es2023 program.ts shout.ts
}

try tarball node_modules/.bin/busybird "$tarball"
typecheck
try tarball-global prefix/bin/busybird -g --prefix prefix "$tarball"
try git node_modules/.bin/busybird "git+file://$checkout"
typecheck
try git-global prefix/bin/busybird -g --prefix prefix --install-links "git+file://$checkout"
