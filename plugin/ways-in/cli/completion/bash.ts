import type { Choices, Completable } from './words.ts';

const offer = (choices: Choices): string => (choices === 'files' ? 'files=1' : `words='${choices.join(' ')}'`);

/** Needs neither the bash-completion package nor a bash newer than macOS's 3.2. */
export function bashScript(commands: Completable[]): string {
  const valued = commands.flatMap(({ name, flags }) =>
    flags.flatMap((flag) => (flag.takes ? [{ place: `${name}:--${flag.name}`, takes: flag.takes }] : [])),
  );
  const cases = [
    `:*) ${offer([...commands.map(({ name }) => name), '--help', '--version'])} ;;`,
    ...valued.map(({ place, takes }) => `${place}) ${offer(takes)} ;;`),
    ...commands.flatMap(({ name, first, flags }) => [
      `${name}:flag) ${offer(flags.map((flag) => `--${flag.name}`))} ;;`,
      ...(first.length ? [`${name}:first) ${offer(first)} ;;`] : []),
    ]),
  ];
  return `_taskorch() {
  local current=\${COMP_WORDS[COMP_CWORD]} command= place=first flag= words= files= word i
  ((COMP_CWORD > 1)) && command=\${COMP_WORDS[1]}
  # Bash splits --flag=value into three words.
  [[ $current == = ]] && current=
  for ((i = 2; i < COMP_CWORD; i++)); do
    word=\${COMP_WORDS[i]}
    if [[ $flag ]]; then
      [[ $word == = ]] || flag=
      continue
    fi
    case $command:$word in
      ${valued.map(({ place }) => place).join('|')}) flag=$word ;;
      *:-*) ;;
      *) place=later ;;
    esac
  done
  [[ $current == -* ]] && place=flag
  case $command:\${flag:-$place} in
    ${cases.join('\n    ')}
  esac
  COMPREPLY=()
  if [[ $files ]]; then
    compopt -o default 2>/dev/null && return
    while IFS= read -r word; do COMPREPLY+=("$word"); done < <(compgen -f -- "$current")
  fi
  for word in $words; do [[ $word == "$current"* ]] && COMPREPLY+=("$word"); done
  return 0
}
complete -F _taskorch taskorch`;
}
