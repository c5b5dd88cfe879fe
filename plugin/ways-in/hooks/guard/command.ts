/** What a shell command would do that matters to the gates. */

import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { cmdCommandsIn } from './cmd.ts';
import { asPosix } from './cmdlets.ts';
import { ask, type Effects } from './concern.ts';
import { powerShellCommandsIn } from './powershell.ts';
import { concernOf, isProduct } from './product.ts';
import { type Command, commandsIn } from './shell.ts';
import {
  type Dialect,
  mayTakeValue,
  SHELLS,
  SUBCOMMANDS,
  scriptIn,
  takesName,
  takesScript,
  WRAPPERS,
  type Wrapper,
} from './wrappers.ts';
import { removedBy, WRITERS } from './writers.ts';

const PARSERS: Record<Dialect, (text: string) => Command[]> = {
  sh: commandsIn,
  powershell: (text) => powerShellCommandsIn(text).map(asPosix),
  cmd: (text) => cmdCommandsIn(text).map(asPosix),
};
/** Even where an option's value could stand, these show that the remaining words are only data. */
const READERS = /^(echo|printf|grep|rg|git|gh|cat|ls|test|which|man|display-message)$/;
const ASSIGNMENT = /^([A-Za-z_]\w*)\+?=/;
const SPACED_PATH = /^(?:[/.]|[a-z]:)\S*(?: [^\s/-]\S*)*$/i;
/** Each level reads the text once more, so a limit keeps the time linear. */
const MAX_DEPTH = 8;
const MAX_PATH = 4096;

interface Context {
  dialect: Dialect;
  depth: number;
  inTerminal: boolean;
}

/** Windows, and macOS as it comes, find a program in any letter case. */
const programOf = (word: string): string =>
  word
    .slice(Math.max(word.lastIndexOf('/'), word.lastIndexOf('\\')) + 1)
    .toLowerCase()
    .replace(/\.(exe|cmd|bat|ps1)$/, '');

/** Git Bash writes `C:/work` as `/c/work`. */
export const withDrive = (word: string): string => word.replace(/^\/([a-z])\//i, '$1:/');

export function effectsOf(script: string, start: string, dialect: Dialect = 'sh'): Effects {
  const { concerns, writes }: Effects = { concerns: [], writes: [] };
  const variables = new Map<string, string>();
  let cwd = start;
  let runsProduct = false;

  function expand(word: string): string {
    if (word.length > MAX_PATH) return word;
    const lookUp = (all: string, name: string): string =>
      name === 'PWD' ? cwd : (variables.get(name) ?? process.env[name] ?? (name === 'HOME' ? homedir() : all));
    const expanded = word.replace(/^~(?=\/|$)/, homedir).replace(/\$\{?(\w+)\}?/g, lookUp);
    return process.platform === 'win32' ? withDrive(expanded) : expanded;
  }

  function assign(word: string): boolean {
    const [prefix, name] = ASSIGNMENT.exec(word) ?? [];
    if (!prefix || !name) return false;
    variables.set(name, expand(word.slice(prefix.length)).slice(0, MAX_PATH));
    return true;
  }

  /** False for a program that the guard knows nothing of. `rest` copies, so it is called only once that is known. */
  function runs(word: string, rest: () => string[], { inputs, pipedFrom }: Command, context: Context): boolean {
    const program = programOf(word);
    const [shell, targets] = [SHELLS.get(program), WRITERS.get(program)];
    if (isProduct(program, word, cwd)) {
      runsProduct = true;
      const concern = concernOf(rest(), context.inTerminal);
      if (concern) concerns.push(concern);
    } else if (program === 'eval') read(rest().join(' '), context);
    else if (shell) {
      const echoed = /^(echo|printf)$/.test(pipedFrom?.words[0] ?? '') ? pipedFrom?.words.slice(1) : undefined;
      const input = [...inputs, ...(pipedFrom?.inputs ?? []), echoed?.join(' ') ?? ''].join('\n');
      read(scriptIn(shell, rest()) ?? input, { ...context, dialect: shell });
    } else if (targets) {
      for (const path of targets(rest())) writes.push({ path, cwd });
      for (const path of removedBy(program, rest())) writes.push({ path, cwd, removes: true });
    } else if (program === 'cd' || program === 'pushd') {
      const folder = resolve(cwd, rest().find((arg) => !arg.startsWith('-')) ?? homedir());
      if (folder.length <= MAX_PATH) cwd = folder;
    } else return READERS.test(program);
    return true;
  }

  /** Walks through the wrappers to the program. What follows a program that is not known is its data. */
  function inspect(command: Command, outer: Context): void {
    for (const path of command.outputs) writes.push({ path: expand(path), cwd });
    const words = command.words.map(expand);
    const context = { ...outer };
    let wrapper: Wrapper | undefined;
    let operands = 0;
    for (const [index, word] of words.entries()) {
      const before = words[index - 1] ?? '';
      if (assign(word) || takesName(before)) continue;
      const isSpaced = /\s/.test(word);
      const isScript = wrapper && isSpaced && (wrapper.takesScript || takesScript(before) || takesScript(word));
      const inner = WRAPPERS.get(programOf(word)) ?? (wrapper && SUBCOMMANDS.get(word));
      if (isScript && !(SPACED_PATH.test(word) && isProduct(programOf(word), word, cwd))) {
        read(word.replace(/^--[\w-]+=/, ''), context);
      } else if (wrapper && word.startsWith('-')) continue;
      else if (runs(word, () => words.slice(index + 1), command, context)) return;
      else if (inner) {
        // A word of tmux's own may happen to name a wrapper.
        if (operands !== Number.POSITIVE_INFINITY) [wrapper, operands] = [inner, inner.operands];
        context.inTerminal ||= Boolean(inner.fakesTerminal);
      } else if (isSpaced && command.words[index]?.startsWith('$') && !mayTakeValue(before)) {
        read(words.slice(index).join(' '), context);
        return;
      } else if (!wrapper || (!mayTakeValue(before) && operands-- <= 0)) return;
    }
  }

  function read(text: string, context: Context): void {
    const inner = { ...context, depth: context.depth + 1 };
    if (context.depth > MAX_DEPTH) concerns.push(ask('This command is nested too deeply to tell what it runs.'));
    else for (const command of PARSERS[context.dialect](text)) inspect(command, inner);
  }

  read(script, { dialect, depth: 0, inTerminal: false });
  for (const name of variables.keys()) {
    if (/^TASKORCH_(?!LOG$)/.test(name) || (runsProduct && /^(AGENT_CONFIG_DIR|XDG_STATE_HOME)$/.test(name))) {
      concerns.push(ask(`This sets ${name.slice(0, 60)}, which can change the config, store or trust that applies.`));
    }
  }
  return { concerns, writes };
}
