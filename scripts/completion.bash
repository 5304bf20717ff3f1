# shellcheck shell=bash
# Bash completion for troupe. The commands, options and choices come from the program's own help.

_troupe() {
  local program=${1/#\~\//$HOME/} word=$2 previous=$3 help words=
  COMPREPLY=()
  if ((COMP_CWORD == 1)); then
    words=$("$program" --help | awk '/^$/ { on = 0 } on { print $1 } /^Subcommands:/ { on = 1 }')
    words+=" --help --version"
  elif help=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null); then
    # Bash cuts --option=value into three words.
    if [[ $previous == = ]]; then previous=${COMP_WORDS[COMP_CWORD - 2]}; fi
    if [[ $word == -* ]]; then
      words=$(sed -nE 's/^  (-.,)?(--[a-z0-9-]+).*/\2/p' <<<"$help")
    else
      words=$(awk -v flag="$previous" '$1 == flag && gsub(/\|/, " ", $2) { print $2 }' <<<"$help")
    fi
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}

# Without a match, file names are completed.
complete -o default -F _troupe troupe
