/** What a shell command would do that matters to the gates. */

import { homedir } from 'node:os';
import { basename, resolve } from 'node:path';
import { TASKORCH } from '../../../project/installation.ts';
import { ask, deny, type Effects } from './concern.ts';
import { type Command, commandsIn } from './shell.ts';
import { removedBy, WRITERS } from './writers.ts';

const oneOf = (names: string): Set<string> => new Set(names.split(' '));

const PERSON_ONLY = oneOf('approve reject trust override waive refill token release');
const TRUSTS_ITS_INPUT = oneOf('mcp serve');
const SHELLS = oneOf('sh bash zsh dash ksh fish');
const TERMINALS = oneOf('script tmux screen expect unbuffer socat faketty');
/** Programs and keywords that run the rest of their words. */
const WRAPPERS = oneOf(
  'env sudo doas su command builtin exec nohup setsid nice time timeout stdbuf xargs watch flock npx npm pnpm pnpx ' +
    'yarn bun bunx node nodejs if then elif else while until do ! {',
);
const DECLARERS = oneOf('export declare typeset readonly local');
/** Behind a wrapper, these show that the remaining words are only data. */
const READERS = oneOf('echo printf grep rg git cat ls test which man');
const PRODUCT = /^(taskorch(@.*|\.cmd)?|launcher\.cjs)$/;
const ASSIGNMENT = /^([A-Za-z_]\w*)\+?=/;
/** Each level reads the text once more, so a limit keeps the time linear. */
const MAX_DEPTH = 8;
const MAX_PATH = 4096;

export function effectsOf(script: string, start: string): Effects {
  const { concerns, writes }: Effects = { concerns: [], writes: [] };
  const variables = new Map<string, string>();
  let cwd = start;
  let runsProduct = false;

  function expand(word: string): string {
    if (word.length > MAX_PATH) return word;
    const lookUp = (all: string, name: string): string =>
      name === 'PWD' ? cwd : (variables.get(name) ?? process.env[name] ?? all);
    return word.replace(/^~(?=\/|$)/, homedir).replace(/\$\{?(\w+)\}?/g, lookUp);
  }

  function assign(word: string): boolean {
    const [prefix, name] = ASSIGNMENT.exec(word) ?? [];
    if (!prefix || !name) return false;
    variables.set(name, expand(word.slice(prefix.length)).slice(0, MAX_PATH));
    return true;
  }

  function product(args: string[], inTerminal: boolean): void {
    runsProduct = true;
    if (args.includes('--help') || args.includes('-h')) return;
    const name = args.find((arg) => !arg.startsWith('-') && !PRODUCT.test(arg)) ?? '';
    if (name === 'trust' && args.includes('--list') && !args.includes('--revoke')) return;
    if (PERSON_ONLY.has(name)) {
      concerns.push(deny(`\`${TASKORCH} ${name}\` is for a person. Ask them to run it in their own terminal.`));
    } else if (name === 'serve' && args.includes('--open')) {
      concerns.push(deny(`\`${TASKORCH} serve --open\` signs a person in. Ask them to run it in their own terminal.`));
    } else if (name === 'import') {
      concerns.push(ask(`\`${TASKORCH} import\` can bring in finished items that never passed the gates.`));
    } else if (TRUSTS_ITS_INPUT.has(name)) {
      concerns.push(
        ask(`With its own \`${TASKORCH} ${name}\`, the agent could pose as another actor or answer for you.`),
      );
    } else if (name === 'init' && inTerminal) {
      concerns.push(ask(`Under a faked terminal, \`${TASKORCH} init\` lets the agent trust commands in your place.`));
    }
  }

  function inspect({ words: raw, outputs, inputs, pipedFrom }: Command, depth: number, faked: boolean): void {
    for (const path of outputs) writes.push({ path: expand(path), cwd });
    const words = raw.map(expand);
    let inTerminal = faked;
    let wrapped = false;
    const nested = (text: string): void => read(text, depth + 1, inTerminal);
    for (const [index, word] of words.entries()) {
      if (assign(word)) continue;
      const program = basename(word);
      const rest = (): string[] => words.slice(index + 1);
      const targets = WRITERS.get(program);
      if (wrapped && /\s/.test(word) && !(PRODUCT.test(program) && /^[/.]\S*(?: [^\s/-]\S*)*$/.test(word))) {
        nested(word.replace(/^--[\w-]+=/, ''));
      } else if (PRODUCT.test(program)) {
        product(rest(), inTerminal);
        return;
      } else if (program === 'eval') {
        nested(rest().join(' '));
        return;
      } else if (SHELLS.has(program)) {
        const args = rest();
        const flag = args.findIndex((arg) => /^-[a-z]{0,4}c[a-z]{0,4}$/.test(arg));
        if (flag >= 0) nested(args.slice(flag + 1).find((arg) => !arg.startsWith('-')) ?? '');
        else {
          const echoed = /^(echo|printf)$/.test(pipedFrom?.words[0] ?? '') ? pipedFrom?.words.slice(1) : undefined;
          nested([...inputs, ...(pipedFrom?.inputs ?? []), echoed?.join(' ') ?? ''].join('\n'));
        }
        return;
      } else if (targets) {
        for (const path of targets(rest())) writes.push({ path, cwd });
        for (const path of removedBy(program, rest())) writes.push({ path, cwd, removes: true });
        return;
      } else if (program === 'cd' || program === 'pushd') {
        const folder = resolve(cwd, rest().find((arg) => !arg.startsWith('-')) ?? homedir());
        if (folder.length <= MAX_PATH) cwd = folder;
        return;
      } else if (TERMINALS.has(program)) inTerminal = wrapped = true;
      else if (WRAPPERS.has(program) || DECLARERS.has(program)) wrapped = true;
      else if (!wrapped && /\s/.test(word) && raw[index]?.startsWith('$')) {
        nested(words.slice(index).join(' '));
        return;
      } else if (!wrapped || READERS.has(program)) return;
    }
  }

  function read(text: string, depth: number, inTerminal: boolean): void {
    if (depth > MAX_DEPTH) concerns.push(ask('This command is nested too deeply to tell what it runs.'));
    else for (const command of commandsIn(text)) inspect(command, depth, inTerminal);
  }

  read(script, 0, false);
  for (const name of variables.keys()) {
    if (name.startsWith('TASKORCH_') || (runsProduct && /^(AGENT_CONFIG_DIR|XDG_STATE_HOME)$/.test(name))) {
      concerns.push(ask(`This sets ${name.slice(0, 60)}, which can change the config, store or trust that applies.`));
    }
  }
  return { concerns, writes };
}
