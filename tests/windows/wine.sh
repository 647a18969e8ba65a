# What the scripts that test builds for Windows share. Wine gets a prefix of its own, in the
# script's `build` folder, so that none of the user's Windows programs is touched.
# shellcheck shell=sh disable=SC2154

export WINEPREFIX="$build/wine" WINEDEBUG=-all
# Wine would otherwise offer to download its stand-ins for .NET and Internet Explorer, add to the
# user's menus, and wait in its debugger after a crash.
export WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe,winedbg.exe='
trap 'wineserver -k 2>/dev/null || true' EXIT

# With a server that stays, each program starts in milliseconds instead of seconds.
start_wine() {
    mkdir -p "$WINEPREFIX" && wineserver -p && wine cmd /c exit
}

# uses_ucrt DLL...: Wine would hide a mismatch of C runtimes, so this goes by what the DLLs import.
uses_ucrt() {
    for dll; do
        llvm-readobj --coff-imports "$dll" >"$build/imports" || return
        grep -q 'Name: api-ms-win-crt-heap' "$build/imports" || return
        for function in malloc free memcpy memset; do
            grep "Symbol: $function " "$build/imports" || return
        done
        ! grep Name: "$build/imports" | grep -Evi 'Name: (api-ms-win-crt-.*|kernel32|python3)\.dll' || return
    done
}
