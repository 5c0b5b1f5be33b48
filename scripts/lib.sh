# SPDX-License-Identifier: GPL-3.0-or-later
# Shared by the scripts beside it. Everything here reports on standard error.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${MKPOLAR_BUILD:-$root/build}

build_packages=(cmake make gcc g++ gnuradio gnuradio-dev gir1.2-gtk-3.0 pybind11-dev python3-dev
                python3-numpy python3-matplotlib python3-tqdm python3-packaging python3-soundfile
                libsoapysdr-dev libisal-dev)
radio_headers=(libhackrf-dev librtlsdr-dev)
test_packages=(python3-pytest python3-pytest-timeout python3-pytest-xdist python3-mpi4py openmpi-bin
               clang git pkg-config dpkg-dev file iproute2 iputils-ping python3-mypy xvfb xauth
               direwolf "${radio_headers[@]}")
lint_packages=(git clang clang-format clang-tidy python3-flake8 python3-mypy "${radio_headers[@]}")
radio_drivers=(soapysdr0.8-module-hackrf soapysdr0.8-module-rtlsdr uhd-soapysdr)

heading() { printf '\n== %s (%d s)\n' "$1" "$SECONDS" >&2; }

# Installs those of the named Debian packages that are missing.
install_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian; install the equivalents of: $*" >&2
        return
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    if [ "$(id -u)" != 0 ]; then
        if ! command -v sudo >/dev/null; then
            echo "Packages are missing. As root, run: apt-get install ${missing[*]}" >&2
            exit 1
        fi
        as_root=(sudo)
    fi
    echo "Installing ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq >&2 </dev/null
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 </dev/null
}

# The tests use the real drivers. Unpacked and not installed, they change nothing on the machine.
unpack_radio_drivers() {
    local folder=$build/drivers package
    if [ -e "$folder/unpacked" ] || ! command -v apt-get >/dev/null; then
        return
    fi
    mkdir -p "$folder/lists/partial"
    (
        cd "$folder"
        local lists=(-o "Dir::State::Lists=$PWD/lists" -o Dir::Cache::pkgcache= -o Dir::Cache::srcpkgcache=)
        apt-get download -qq "${radio_drivers[@]}" 2>/dev/null ||
            { apt-get update -qq "${lists[@]}" && apt-get download -qq "${lists[@]}" "${radio_drivers[@]}"; }
        for package in *.deb; do
            dpkg -x "$package" .
        done
        touch unpacked
    ) >&2 </dev/null
}

# Passes make's output on, and reports each tenth of its progress on descriptor 8.
show_progress() {
    local line shown=0
    while IFS= read -r line; do
        printf '%s\n' "$line"
        if [[ $line =~ ^\[\ *([0-9]+)[0-9]%\] ]] && ((BASH_REMATCH[1] > shown)); then
            shown=${BASH_REMATCH[1]}
            echo "  ${shown}0%" >&8
        fi
    done
}

# build_tree FOLDER [CMAKE OPTION...]: configures if needed and builds, and shows the log if that fails.
build_tree() {
    local folder=$1
    shift
    mkdir -p "$folder"
    (
        flock 9 # several scripts may start at once
        set -o pipefail
        exec 8>&2
        log=$folder/build.log
        progress=(cat)
        if [ ! -e "$folder/built" ]; then
            echo "Building in $folder; this takes a minute or two" >&2
            progress=(show_progress)
        fi
        if ! { { [ $# = 0 ] && [ -e "$folder/built" ] || cmake -S "$root" -B "$folder" "$@"; } &&
            cmake --build "$folder" --parallel "$(nproc)" | "${progress[@]}"; } >"$log" 2>&1 </dev/null; then
            tail -n 60 "$log" >&2
            exit 1
        fi
        touch "$folder/built"
    ) 9>"$folder/lock"
}

# Points this shell at the build tree in the given folder.
use_tree() {
    export PATH=$1/bin:$PATH
    export MKPOLAR_TEST_RADIOS=$1/tests/radio MKPOLAR_TEST_DRIVERS=$build/drivers
    export PYTHONPATH=$1/test_modules${PYTHONPATH:+:$PYTHONPATH}
    export GRC_BLOCKS_PATH=$root/grc${GRC_BLOCKS_PATH:+:$GRC_BLOCKS_PATH}
}
