#!/usr/bin/env bash
# Puts `hubcheck` on the job's path. `pr` installs only what the bot needs, and `all` everything.
set -euo pipefail
action=$(cd "$(dirname "$0")" && pwd)
home=${HUBCHECK_HOME:-$RUNNER_TEMP/hubcheck}
python=$(python -P -c 'import sys; print(sys.executable)')
part=$1
mkdir -p "$home/bin"

# A hub's own Python rules may import anything that hubcheck depends on.
if grep -qs '^rules:' "${CONFIG:-hub-config}/hubcheck.yml"; then
  part=all
fi

pip_install() { "$python" -P -m pip install --quiet --disable-pip-version-check --no-compile "$@"; }
install() {
  local pinned=(--no-deps --only-binary :all: "$@")
  local uv
  uv=$(command -v uv || echo "$home/uv/bin/uv")
  [ -x "$uv" ] || pip_install --no-deps --only-binary :all: --target "$home/uv" -r "$action/uv.txt"
  # uv is several times quicker. It does not read pip's settings, so a runner's own index is passed on.
  local sources=(${PIP_NO_INDEX:+--no-index} ${PIP_INDEX_URL:+--default-index "$PIP_INDEX_URL"})
  for place in ${PIP_FIND_LINKS:-}; do
    sources+=(--find-links "$place")
  done
  "$uv" pip install --quiet --no-config --python "$python" "${sources[@]}" "${pinned[@]}" ||
    pip_install "${pinned[@]}"
}

if [ "$part" = all ]; then
  [ -e "$home/complete" ] && exit
  install -r "$action/../requirements.txt"
  pip_install --no-deps --no-build-isolation "$action/.."
  touch "$home/complete"
  exit
fi

install -r "$action/requirements-pr.txt"
# `pr` runs from the action's own files. Any other command first installs the rest.
{
  echo '#!/usr/bin/env bash'
  printf '[ "${1:-}" = pr ] && PYTHONPATH=%q exec %q -P -m hubcheck "$@"\n' "$action/.." "$python"
  printf 'HUBCHECK_HOME=%q bash %q all >&2 || exit 2\n' "$home" "$action/install.sh"
  printf 'exec %q -P -m hubcheck "$@"\n' "$python"
} > "$home/bin/hubcheck"
chmod +x "$home/bin/hubcheck"
echo "$home/bin" >> "$GITHUB_PATH"
