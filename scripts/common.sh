# Sourced by the other scripts: finds a Python, builds an environment, installs system packages.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

fail() {
  echo "$*" >&2
  exit 1
}

apt_install() {
  local sudo=
  command -v apt-get >/dev/null || fail "Install these with your package manager: $*"
  [ "$(id -u)" = 0 ] || sudo=sudo
  $sudo apt-get update -qq >&2
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >&2
}

need_mosquitto() {
  PATH=$PATH:/usr/sbin:/usr/local/sbin command -v mosquitto >/dev/null || apt_install mosquitto
  command -v openssl >/dev/null || apt_install openssl
}

# find_python CONDITION: print the first Python whose version `v` meets a condition.
find_python() {
  local python
  for python in ${PYTHON:-} python3 python3.{14,13,12,11} /usr/bin/python3 \
    "${PYENV_ROOT:-$HOME/.pyenv}"/versions/3.*/bin/python; do
    "$python" -c "import sys; v = sys.version_info[:3]; print(sys.executable) if $1 else sys.exit(1)" \
      2>/dev/null && return
  done
  return 1
}

# make_venv FOLDER PYTHON
make_venv() {
  [ -x "$1/bin/pip" ] && "$1/bin/python" -c '' 2>/dev/null && return
  "$2" -m venv --clear "$1" >/dev/null || { apt_install python3-venv && "$2" -m venv --clear "$1"; }
}

# The environment of the demo and the benchmark: this checkout, with no Home Assistant.
light_venv() {
  local python pip=(.venv-demo/bin/pip install -q --disable-pip-version-check)
  python=$(find_python 'v >= (3, 11)') || fail "Python 3.11 or later is needed. Set PYTHON to one."
  make_venv .venv-demo "$python"
  if ! cat pyproject.toml scripts/common.sh | cmp -s - .venv-demo/installed; then
    echo "Installing into .venv-demo ..." >&2
    # amqtt's plugins need a compiler on 32-bit ARM, so it gets only what its broker imports.
    "${pip[@]}" --no-warn-conflicts -e . 'rich>=13' dacite transitions typing-extensions websockets==15.0.1
    "${pip[@]}" --no-deps amqtt==0.12.1
    cat pyproject.toml scripts/common.sh >.venv-demo/installed
  fi
}

# Home Assistant has hundreds of dependencies, which uv installs far faster than pip does.
need_uv() {
  if ! command -v uv >/dev/null || ! uv --version >/dev/null 2>&1; then
    make_venv .venv-uv "$(find_python 'v >= (3, 9)')"
    [ -x .venv-uv/bin/uv ] || .venv-uv/bin/pip install -q --disable-pip-version-check uv
    PATH=$PWD/.venv-uv/bin:$PATH
  fi
}

# install_checkout FOLDER: strict mode lets mypy follow the package mapping. It makes a link for
# each file, so it is done on every run.
install_checkout() {
  uv pip install -q --python "$1/bin/python" --reinstall-package is31fl --no-deps \
    --config-setting editable_mode=strict -e .
}

TEST_PACKAGES=(smbus2 gpiod paho-mqtt webcolors 'amqtt>=0.11.3,<0.13' rich hypothesis)

# home_assistant_venv FOLDER PYTHON: the newest tested Home Assistant that this Python can run.
home_assistant_venv() {
  local plugin
  unset PYTHONDONTWRITEBYTECODE # Or each of the tests' many processes compiles all that it imports.
  plugin=$("$2" -c 'import sys; v = sys.version_info
print("0.13.375" if v >= (3, 14, 2) else "0.13.316" if v >= (3, 13, 2) else "0.13.236")')
  [ "$("$1/bin/python" -V 2>/dev/null)" = "$("$2" -V)" ] || uv venv -q --clear --python "$2" "$1"
  uv pip install -q --python "$1/bin/python" "${TEST_PACKAGES[@]}" \
    "pytest-homeassistant-custom-component==${3:-$plugin}"
  uv pip install -q --python "$1/bin/python" --no-deps -r tests/boards/requirements.txt
  install_checkout "$1"
}
