# What the scripts that try other machines and systems share. They set `top` to the source's folder
# and `build` to one for their files, and then source this.
# shellcheck shell=sh disable=SC2154

passed=0
failed=0
skipped=0

# check NAME COMMAND...
check() {
    name=$1
    shift
    if "$@" >"$build/check.log" 2>&1; then
        echo "ok   $name"
        passed=$((passed + 1))
    else
        tail -n 60 "$build/check.log"
        echo "FAIL $name"
        failed=$((failed + 1))
    fi
}

# skip NAME REASON
skip() {
    echo "skip $1: $2"
    skipped=$((skipped + 1))
}

conclude() {
    echo "$passed passed, $failed failed, $skipped skipped"
    [ "$failed" -eq 0 ]
}

# ---- With tests/cross/probe ----

probe=tests/cross/probe

# Writes what this machine's probe compresses to, for the others to be compared with.
compress_natively() {
    [ -f "$build/native/build.ninja" ] || meson setup "$build/native" "$top" -Dtests=disabled || return
    ninja -C "$build/native" -j "${JOBS:-1}" "$probe" &&
        "$build/native/$probe" compress >"$build/native.hf" && [ -s "$build/native.hf" ]
}

# chooses_kernels KERNELS PROBE_COMMAND...
chooses_kernels() {
    wanted=$1
    shift
    chosen=$("$@" kernels) && echo "chose $chosen" && [ "$chosen" = "$wanted" ]
}

# decodes_golden PROBE_COMMAND...
decodes_golden() {
    while read -r digest stream; do
        echo "$stream"
        "$@" decode <"$top/tests/golden/$stream" >"$build/decoded" || return
        [ "$(sha256sum <"$build/decoded")" = "$digest  -" ] || return
    done <"$top/tests/golden/decoded.sha256"
}

# compresses_alike PROBE_COMMAND...
compresses_alike() {
    "$@" compress >"$build/other.hf" && cmp "$build/native.hf" "$build/other.hf"
}
