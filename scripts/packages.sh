# SPDX-License-Identifier: GPL-3.0-or-later
# What the project needs, by Debian's names, and how a machine comes to have it.
build_packages=(cmake make gcc g++ gnuradio gnuradio-dev gir1.2-gtk-3.0 pybind11-dev python3-dev
                python3-numpy python3-matplotlib python3-tqdm python3-packaging python3-soundfile
                libsoapysdr-dev libisal-dev libfftw3-dev)
manual_packages=(python3-sphinx python3-myst-parser python3-breathe furo doxygen)
radio_headers=(libhackrf-dev librtlsdr-dev)
test_packages=(python3-pytest python3-pytest-timeout python3-pytest-xdist python3-mpi4py openmpi-bin
               clang git pkg-config dpkg-dev file iproute2 iputils-ping python3-mypy xvfb xauth xdotool
               direwolf "${radio_headers[@]}" "${manual_packages[@]}")
lint_packages=(git clang clang-format clang-tidy python3-flake8 python3-mypy "${radio_headers[@]}")
radio_drivers=(soapysdr0.8-module-hackrf soapysdr0.8-module-rtlsdr uhd-soapysdr)

# GNU Radio Companion has a second editor from 3.10.10 on, which needs one more package.
if ! grep -qs VERSION_CODENAME=bookworm /etc/os-release; then
    test_packages+=(python3-qtpy)
fi

# How to tell without apt whether a package is there. Other python3 packages are modules of the same
# name, and the rest are programs of the same name.
declare -A signs=(
    [gnuradio]="module gnuradio.gr" [gnuradio-dev]="header gnuradio/block.h"
    [gir1.2-gtk-3.0]="module gi" [pybind11-dev]="header pybind11/pybind11.h"
    [python3-dev]="program python3-config" [libsoapysdr-dev]="header SoapySDR/Device.h"
    [libisal-dev]="header isa-l/erasure_code.h" [libfftw3-dev]="header fftw3.h"
    [libhackrf-dev]="header libhackrf/hackrf.h" [librtlsdr-dev]="header rtl-sdr.h"
    [python3-pytest-xdist]="module xdist" [furo]="module furo" [openmpi-bin]="program mpirun"
    [iproute2]="program ip" [iputils-ping]="program ping" [xvfb]="program xvfb-run"
    [qemu-user]="program qemu-aarch64" [gcc-aarch64-linux-gnu]="program aarch64-linux-gnu-gcc"
    [dpkg-dev]="" [libc6-dev-arm64-cross]="" [libclang-rt-dev]=""
)

has_program() { PATH=$PATH:/usr/sbin command -v "$1" >/dev/null; }
has_header() { echo "#if !__has_include(<$1>)"$'\n#error\n#endif' | "${CC:-cc}" ${CPPFLAGS:-} -E - &>/dev/null; }
has_module() { python3 -c "import $1" &>/dev/null || /usr/bin/python3 -c "import $1" &>/dev/null; }

# A conda environment with GNU Radio in it is the user's choice, even where there is apt.
uses_apt() {
    has_program apt-get && has_program dpkg-query && [ ! -e "${CONDA_PREFIX:-/none}/bin/gnuradio-config-info" ]
}

# Ends the script, with a list, unless all that the named packages provide is there.
require_packages() {
    local package sign missing=()
    for package in "$@"; do
        sign="program $package"
        [[ $package != python3-* ]] || sign="module $(tr - _ <<<"${package#python3-}")"
        sign=${signs[$package]-$sign}
        [ -z "$sign" ] || has_$sign || missing+=("the ${sign/module/Python module} (Debian's $package)")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    {
        echo "These are missing, and there is no apt here to install them:"
        printf '  %s\n' "${missing[@]}"
        echo "Install them and run this again. docs/install.md has the names for Fedora and conda."
    } >&2
    exit 1
}

# Installs those of the named Debian packages that are missing.
install_packages() {
    if ! uses_apt; then
        require_packages "$@"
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
    if [ -e "$folder/unpacked" ] || ! uses_apt; then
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
