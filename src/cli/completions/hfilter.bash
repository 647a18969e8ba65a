# bash completion for hfilter and huffcat. It needs nothing from bash-completion.

_hfilter()
{
    local word=$2 option=$3 given decode='' choices=''

    # Readline makes three words of --option=value.
    if [[ $option == = ]]; then
        option=${COMP_WORDS[COMP_CWORD - 2]}=
    elif [[ ${COMP_WORDS[COMP_CWORD]} == = ]]; then
        option+="=" word=''
    fi

    [[ $1 == *huffcat ]] && decode=yes
    for given in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        case $given in
            --decompress | --uncompress | --test | --list | --range) decode=yes ;;
            --*) ;;
            -*[dtl]*) decode=yes ;;
        esac
    done

    COMPREPLY=()
    case $option in
        --explain=) choices='table tree dot json' ;;
        --planes | --planes=) choices='auto off {2..64}' ;;
        -B | --block-size | --block-size=) choices='16K 64K 256K 1M 4M' ;;
        -T | --threads | --threads=) choices='0 1 2 4 8' ;;
        -S | --suffix | --suffix= | --flush-timeout | --flush-timeout=) return ;;
        --range | --range=) return ;;
        -o | --output | --output=) decode='' ;;
        --output-dir-flat | --output-dir-flat= | --output-dir-mirror | --output-dir-mirror=)
            compopt -o filenames 2>/dev/null
            mapfile -t COMPREPLY < <(compgen -d -- "$word")
            return
            ;;
        *)
            if [[ $word == -* ]]; then
                choices='--test --list --explain --suffix --force --recursive --threads --quiet
                    --verbose --progress --no-progress --no-sparse --range --salvage --help
                    --version'
                [[ $1 == *huffcat ]] || choices+=' --compress --decompress --stdout --output
                    --keep --rm --fast --best --block-size --planes --flush-timeout
                    --no-sync --no-name --to-stdout --uncompress --rsyncable
                    --output-dir-flat --output-dir-mirror --exclude-compressed'
            fi
            ;;
    esac

    if [[ $choices ]]; then
        mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
        return
    fi
    # Where nothing matches, or the word is quoted, readline's own file completion takes over.
    compopt -o default 2>/dev/null
    if [[ $decode ]]; then
        compopt -o filenames 2>/dev/null
        mapfile -t COMPREPLY < <(compgen -o plusdirs -f -X '!*.hf' -- "$word")
    fi
}

complete -F _hfilter hfilter huffcat
