#compdef rdblens

# The tables are those of the bash completion, which says what their rows hold.
_rdblens_tables() {
    # @COMMANDS@
}

_rdblens_first_operand() {
    local result=1
    _describe -t commands command subcommands && result=0
    _files && result=0
    return result
}

_rdblens() {
    local -a subcommands flags specs fields
    local -i i
    local row action sign

    # The command is the first word that is neither a flag nor a flag's value.
    _rdblens_tables report
    for ((i = 2; i < CURRENT; i++)); do
        if [[ $words[i] != -?* ]]; then
            _rdblens_tables $words[i]
            break
        fi
        [[ -n ${(M)flags:#$words[i]\;[^\;]*} ]] && ((i++))
    done

    for row in $flags; do
        fields=("${(@s:;:)row}")
        row="[${${(j:;:)fields[4,-1]}//(#m)[][\\:]/\\$MATCH}]"
        if [[ -z $fields[2] ]]; then
            specs+=($fields[1]$row)
            continue
        fi
        case $fields[2]:$fields[3] in
        FILE:*) action=_files ;;
        *:) action=' ' ;;
        *:*=*) action="{compadd -S '' -- $fields[3]}" ;;
        *) action="($fields[3])" ;;
        esac
        # A long flag's value may follow "=", and a short one's may follow directly.
        [[ $fields[1] == --* ]] && sign='=' || sign='+'
        specs+=("*$fields[1]$sign$row:$fields[2]:$action")
    done

    _arguments -S $specs '--help[show the usage]' '--version[show the release]' \
        '1: :_rdblens_first_operand' '*:file:_files'
}

_rdblens "$@"
