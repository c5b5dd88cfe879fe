import type { Choices, Completable } from './words.ts';

const quoted = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;

const offer = (choices: Choices): string => (choices === 'files' ? '-F' : `-a ${quoted(choices.join(' '))}`);

function rulesOf({ name, summary, first, flags }: Completable): string[] {
  const within = `-n '__taskorch_in ${name}'`;
  const unused = first === 'files' ? '' : ` -n 'not __taskorch_has ${first.join(' ')}'`;
  return [
    `-n __fish_use_subcommand -a ${name} -d ${quoted(summary)}`,
    ...(first.length ? [`${within}${unused} ${offer(first)}`] : []),
    ...flags.map(
      ({ name, help, takes }) => `${within} -l ${name}${takes ? ` -x ${offer(takes)}` : ''} -d ${quoted(help)}`,
    ),
  ];
}

export function fishScript(commands: Completable[]): string {
  const rules = ['-f', '-n __fish_use_subcommand -l help', '-n __fish_use_subcommand -l version'];
  return `function __taskorch_in
  set -l words (commandline -opc)
  test "$words[2]" = $argv[1]
end
function __taskorch_has
  set -l words (commandline -opc)
  for word in $words[3..]
    contains -- $word $argv; and return 0
  end
  return 1
end
${[...rules, ...commands.flatMap(rulesOf)].map((rule) => `complete -c taskorch ${rule}`).join('\n')}`;
}
