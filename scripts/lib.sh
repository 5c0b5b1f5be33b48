# SPDX-License-Identifier: GPL-3.0-or-later
# Shared by the scripts beside it. Everything here reports on standard error.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${MKPOLAR_BUILD:-$root/build}

source "$root/scripts/packages.sh"

heading() { printf '\n== %s (%d s)\n' "$1" "$SECONDS" >&2; }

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
