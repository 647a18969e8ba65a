# bash reads this before each script of the command-line tests.

unset BASH_ENV
set -euo pipefail

# Programs for another C library come with copies that have the faults linked in.
with_faults() {
    if [[ -d $PROGRAM_DIR/faulty ]]; then
        PATH=$PROGRAM_DIR/faulty:$PATH "$@"
    else
        LD_PRELOAD=$FAULTS_LIBRARY "$@"
    fi
}

# built_with EXTRA: do the programs use this one of the extras in src/cli/meson.build?
built_with() {
    grep -q "HAVE_$1 1" "$PROGRAM_DIR/src/cli/extras_found.h"
}

# without CAPABILITY[,-CAPABILITY] COMMAND...: root runs the command without these.
without() {
    if [[ $EUID == 0 ]]; then
        setpriv --bounding-set="-$1" --inh-caps=-all "${@:2}"
    else
        "${@:2}"
    fi
}

# faulty FAULT COMMAND...: runs the command with one of the faults in faults.c.
faulty() {
    FAULT=$1 with_faults "${@:2}"
}

# meanwhile SCRIPT COMMAND...: the script runs once the command has begun to write its output file.
# In the script, $PPID is the command.
meanwhile() {
    MEANWHILE=$1 with_faults "${@:2}"
}

# failing CALL TURN ERROR COMMAND...: that call of a function in faults.c fails, as in
# `failing read 2 EIO`. The status is the command's, or 98 if the turn never came.
failing() {
    FAULT_ERROR=$3 at_call "$1" "$2" "${@:4}"
}

# just_before CALL TURN SCRIPT COMMAND...: as failing, but the script runs and the call goes ahead.
just_before() {
    MEANWHILE=$3 at_call "$1" "$2" "${@:4}"
}

at_call() {
    local status=0
    FAULT_CALL=$1 FAULT_TURN=$2 with_faults "${@:3}" || status=$?
    rm staged 2> /dev/null || return 98
    return $status
}

# exits STATUS COMMAND...: the command must end with that status. Its messages are dropped.
exits() {
    local status=0
    "${@:2}" 2> /dev/null || status=$?
    same "$status" "$1"
}

same() {
    [[ $1 == "$2" ]] || {
        echo "got '$1', expected '$2'" >&2
        return 1
    }
}

# eventually COMMAND...: repeats the command until it succeeds. Only a fault takes a minute.
eventually() {
    local deadline=$((SECONDS + 60))
    until "$@"; do
        ((SECONDS < deadline)) || return 1
        sleep 0.01
    done
}

# holds LOG FILE: the log decodes to the file's bytes, whether or not it has an end.
holds() {
    cmp -s <(huffcat "$1" 2> /dev/null) "$2"
}

size() {
    stat -c %s -- "$1"
}

disk_kib() {
    du -k -- "$1" | cut -f 1
}

mode() {
    stat -c %a -- "$1"
}

acl() {
    getfacl --omit-header --numeric -- "$@"
}

# copied_mode MODE: what the output of such a source gets. A build that cannot see ACLs narrows it.
copied_mode() {
    if built_with XATTR_ACL; then echo "$1"; else echo "${1%??}00"; fi
}

# flip FILE OFFSET: inverts one byte.
flip() {
    local byte
    byte=$(od -An -tu1 -j "$2" -N 1 "$1")
    printf %b "\\0$(printf %o $((byte ^ 255)))" | dd of="$1" bs=1 seek="$2" conv=notrunc status=none
}

# bytes VALUE...: prints bytes with these values.
bytes() {
    printf %b "$(printf '\\0%o' "$@")"
}

# listed [FILE]: the streams, blocks, compressed size and uncompressed size that -l gives.
listed() {
    local streams blocks compressed uncompressed row
    row=$(hfilter -lq "$@")
    read -r streams blocks compressed uncompressed _ <<< "$row"
    echo "$streams $blocks $compressed $uncompressed"
}

# block_offset FILE N: where block N, counted from 0, starts.
block_offset() {
    hfilter -d --explain "$1" | sed -n "s/^block $2 at byte \([0-9]*\):.*/\1/p"
}

# long_options PROGRAM: those in its --help, sorted, one to a line.
long_options() {
    "$1" --help | grep -o -e '--[a-z][a-z-]*' | sort -u
}
