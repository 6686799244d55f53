# Completes rdblens in bash, with the bash-completion package.
# shellcheck shell=bash

# Sets `subcommands` to rows of NAME:SUMMARY, and `flags` to the rows of the command $1, each
# FLAG;VALUE;CHOICES;HELP.
_rdblens_tables() {
    flags=()
    # @COMMANDS@
}

# Sets `value` and `choices` for the flag $1. Fails unless it takes a value.
_rdblens_takes_value() {
    local row
    for row in "${flags[@]}"; do
        [[ $row == "$1;"* ]] || continue
        IFS=';' read -r _ value choices _ <<<"$row"
        [[ $value ]]
        return
    done
    return 1
}

_rdblens_offer() {
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -W "$*" -- "$cur")
}

_rdblens() {
    # shellcheck disable=SC2034 # _init_completion sets them all
    local cur prev words cword
    _init_completion -n =: || return

    # The command is the first word that is neither a flag nor a flag's value.
    local subcommands flags value choices operand='' i
    _rdblens_tables report
    for ((i = 1; i < cword; i++)); do
        if [[ ${words[i]} == -- ]]; then
            _filedir
            return
        elif [[ ${words[i]} == -?* ]]; then
            _rdblens_takes_value "${words[i]}" && ((i++))
        elif [[ ! $operand ]]; then
            operand=${words[i]}
            [[ " ${subcommands[*]%%:*} " == *" $operand "* ]] && _rdblens_tables "$operand"
        fi
    done

    local flag=''
    if ((i > cword)); then
        flag=$prev
    elif [[ $cur == --*=* ]]; then
        flag=${cur%%=*} cur=${cur#*=}
    fi

    if [[ $flag ]]; then
        _rdblens_takes_value "$flag" || return 0
        if [[ $value == FILE ]]; then
            _filedir
        elif [[ $cur != *=* ]]; then
            _rdblens_offer "$choices"
            [[ ${COMPREPLY[0]-} != *= ]] || compopt -o nospace
        fi
    elif [[ $cur == -* ]]; then
        _rdblens_offer "${flags[@]%%;*}" --help --version
    else
        [[ $operand ]] || _rdblens_offer "${subcommands[@]%%:*}"
        _filedir
    fi
}

complete -F _rdblens rdblens
