# shellcheck shell=bash
# Bash completion for pidmc. Commands and flags are read from its own help, so they are never out of date.
_pidmc() {
  local word=${COMP_WORDS[COMP_CWORD]} command=("${COMP_WORDS[@]:1:COMP_CWORD > 1}") choices='' listed=''
  if [[ $word == -* ]]; then
    choices=$("$1" "${command[@]}" --help 2>/dev/null | sed -n '/^  -/s/  *[^- ].*//p' | grep -o -- '--[a-z-]*')
  elif ((COMP_CWORD == 1)); then
    choices=$("$1" --help | sed -n '/^Subcommands:/,/^$/s/^  \([a-z]*\) .*/\1/p')
  elif [[ $3 == --* ]]; then
    choices=$("$1" "${command[@]}" --help 2>/dev/null | grep -E -- "^  [^ ]*$3[, ]" | grep -oP '{\K[^}]*' | tr , ' ')
    if [[ $word == *,* ]]; then listed=${word%,*},; fi
  fi
  mapfile -t COMPREPLY < <(compgen -P "$listed" -W "$choices" -- "${word##*,}")
}
complete -o default -F _pidmc pidmc
