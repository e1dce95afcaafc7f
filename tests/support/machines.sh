# Sourced by the scripts in tests/pi and tests/kernel, which build throwaway Debian systems.
source "$(dirname "${BASH_SOURCE[0]}")/../../scripts/common.sh"
PATH=$PATH:/usr/sbin:/sbin
[ "$(id -u)" = 0 ] || fail "This needs root, to build Debian systems: sudo $0"

# What is slow to make is kept here. Delete the folder to start afresh.
CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/is31fl-machines
mkdir -p "$CACHE"

# need_packages PACKAGE...: install those that this machine lacks.
need_packages() {
  [ "$(dpkg-query -W -f '${db:Status-Status}\n' "$@" 2>&1 | sort -u)" = installed ] || apt_install "$@"
}

# bootstrap MMDEBSTRAP_ARGUMENT...: make a Debian system, from the mirror that this machine uses.
bootstrap() {
  local mirror
  need_packages mmdebstrap debian-archive-keyring
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
  mmdebstrap --quiet "$@" ${mirror:+"$mirror"} >&2
}

# copy_checkout FOLDER: the files as they are now, without those that git ignores.
copy_checkout() {
  mkdir -p "$1"
  git ls-files -z --cached --others --exclude-standard |
    tar -c --null --ignore-failed-read -T - | tar -x -C "$1"
}
