# shellcheck shell=bash
# Shared by the scripts: a scratch folder, the release binary, and timing.

set -euo pipefail
export LC_ALL=C
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

fail() {
    echo "$*" >&2
    exit 1
}

# Puts a release build of huff first on the path.
build_huff() {
    cargo build --quiet --release --manifest-path "$root/Cargo.toml"
    # A copy, as an install makes, starts faster than the file that the linker wrote.
    mkdir "$scratch/bin"
    cp "${CARGO_TARGET_DIR:-$root/target}/release/huff" "$scratch/bin"
    PATH=$scratch/bin:$PATH
}

# Whether a tool is installed. If it is not, says so.
have() {
    command -v "$1" >/dev/null || { echo "skipped: $1 is not installed" >&2 && false; }
}

# fill FOLDER BYTES: prints that many bytes of the folder's files, repeated as often as it takes.
fill() {
    if [[ ! -e $scratch/seed ]]; then
        [[ -d $1 ]] || fail "$1 is not a folder"
        find "$1" -type f -print0 | sort -z | xargs -0 -r cat >"$scratch/seed"
        [[ -s $scratch/seed ]] || fail "$1 holds no data"
        while (($(wc -c <"$scratch/seed") < 1 << 24)); do
            cat "$scratch/seed" "$scratch/seed" >"$scratch/twice" && mv "$scratch/twice" "$scratch/seed"
        done
    fi
    local size left=$2
    size=$(wc -c <"$scratch/seed")
    for (( ; left >= size; left -= size)); do cat "$scratch/seed"; done
    head -c "$left" "$scratch/seed"
}

# race ROUNDS COMMAND...: runs the commands in turn, round after round, so that a slow spell of
# the machine falls on all alike. Leaves the least seconds of each in the array `seconds`. The
# command in `before`, if there is one, runs untimed ahead of each.
race() {
    local rounds=$1 round index start spent least=()
    shift
    for ((round = 0; round < rounds; round++)); do
        for ((index = 1; index <= $#; index++)); do
            eval "${before:-}"
            start=${EPOCHREALTIME/./}
            eval "${!index}"
            spent=$((${EPOCHREALTIME/./} - start))
            if ((round == 0 || spent < least[index])); then least[index]=$spent; fi
        done
    done
    seconds=()
    for spent in "${least[@]}"; do seconds+=("$(quotient "$spent" 1000000 6)"); done
}

# quotient A B PLACES
quotient() {
    awk -v a="$1" -v b="$2" "BEGIN { printf \"%.$3f\", a / b }"
}

# A prefix for a command, after which `peak` prints its peak resident memory in MiB.
watched=''
if env time -f %M true 2>/dev/null; then watched="env time -f %M -o '$scratch/peak'"; fi
peak() {
    if [[ $watched ]]; then quotient "$(tail -n 1 "$scratch/peak")" 1024 1; else echo "needs GNU time"; fi
}

# compare TASK ROUNDS OURS THEIRS: prints a row of a table with both times and their ratio.
compare() {
    sync
    race "$2" "$3" "$4"
    # shellcheck disable=SC2016 # The backticks are Markdown.
    printf '| %s | %.4f | `%s` | %.4f | %s |\n' "$1" "${seconds[0]}" "$4" "${seconds[1]}" "$(quotient "${seconds[@]}" 3)"
}

# need_packages PACKAGE...: installs those of Debian that are missing, which takes root.
need_packages() {
    if ! dpkg --status "$@" >/dev/null 2>&1; then
        apt-get update -qq
        apt-get install -y -qq --no-install-recommends "$@" >/dev/null
    fi
}

# cargo_for TARGET COMMAND ARGUMENT...: runs cargo for another platform. Where rustup has not installed
# its standard library, that is built from Debian's source, with the compiler that goes with it.
cargo_for() {
    local arguments=("$2" --locked --manifest-path "$root/Cargo.toml" --target "$1" --target-dir "$cross")
    if [[ -d $(rustc --print target-libdir --target "$1") ]]; then
        cargo "${arguments[@]}" "${@:3}"
    else
        need_packages rustc-web rust-web-src >&2
        CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER=$(rustc --print target-libdir)/../bin/rust-lld \
            RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 cargo "${arguments[@]}" -Zbuild-std=std,panic_abort "${@:3}"
    fi
}
cross=$root/target/cross

# The folder in which cargo builds with a profile.
folder_of_profile() {
    if [[ $1 == dev ]]; then echo debug; else echo "$1"; fi
}

version() {
    sed -n 's/^version = "\(.*\)"/\1/p' "$root/Cargo.toml" | head -n 1
}
