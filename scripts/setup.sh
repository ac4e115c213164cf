# Sourced by scripts/example and scripts/test. Installs only what is missing and never asks a question.

cd "$(dirname "${BASH_SOURCE[0]}")/.."

WEASYPRINT_LIBRARIES=(libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0)

fail() {
    echo "$*" >&2
    exit 1
}

install_system_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "No apt-get here, so these are left to you (see docs/installing.md): $*" >&2
        return
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        if [ "$(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | head -n 1)" != installed ]; then
            missing+=("$package")
        fi
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    if [ "$(id -u)" != 0 ]; then
        command -v sudo >/dev/null || fail "As root, run: apt-get install ${missing[*]}"
        as_root=(sudo)
    fi
    echo "Installing ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq || echo "Some package lists could not be updated." >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq -y --no-install-recommends "${missing[@]}" >&2
}

find_python() {
    local python
    for python in python3 python3.13 python3.12 python3.11; do
        if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$python"
            return
        fi
    done
    return 1
}

make_environment() {
    [ ! -x .venv/bin/pip ] || return 0
    local python
    find_python >/dev/null || install_system_packages python3
    python=$(find_python) || fail "certgen needs Python 3.11 or later."
    "$python" -c 'import ensurepip' 2>/dev/null || install_system_packages "$python-venv"
    "$python" -m venv .venv
}

# install_project NAME TARGET: pip runs again only when pyproject.toml has changed since NAME last ran.
install_project() {
    local stamp=".venv/pyproject.$1"
    make_environment
    if ! cmp -s pyproject.toml "$stamp"; then
        echo "Installing certgen into .venv" >&2
        .venv/bin/pip install --quiet --disable-pip-version-check --no-input --editable "$2"
        cp pyproject.toml "$stamp"
    fi
}
