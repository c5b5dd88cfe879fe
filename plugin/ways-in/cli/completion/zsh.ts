import type { Choices, Completable } from './words.ts';

const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

const action = (choices: Choices): string =>
  choices === 'files' ? '_files' : choices.length ? `(${choices.join(' ')})` : ' ';

function caseOf({ name, first, flags }: Completable): string {
  const specs = flags.map(({ name, help, takes }) => {
    const text = `[${help.replace(/[[\]:\\]/g, '\\$&')}]`;
    return takes ? `--${name}=${text}:value:${action(takes)}` : `--${name}${text}`;
  });
  return `${name}) _arguments ${[...specs, `1:argument:${action(first)}`, '*:argument: '].map(quoted).join(' ')} ;;`;
}

/** Works both sourced and as a file named `_taskorch` on `fpath`. */
export const zshScript = (commands: Completable[]): string => `#compdef taskorch
_taskorch() {
  local -a names=(
    ${commands.map(({ name, summary }) => quoted(`${name}:${summary}`)).join('\n    ')}
  )
  if ((CURRENT == 2)); then
    if [[ $PREFIX == -* ]]; then compadd -- --help --version; else _describe command names; fi
    return
  fi
  shift words
  ((CURRENT--))
  case $words[1] in
    ${commands.map(caseOf).join('\n    ')}
  esac
}
if [[ $funcstack[1] == _taskorch ]]; then
  _taskorch "$@"
else
  (($+functions[compdef])) || { autoload -Uz compinit && compinit; }
  compdef _taskorch taskorch
fi`;
