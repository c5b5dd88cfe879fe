/** Splits PowerShell text into simple commands in one pass. Backslashes become slashes, and `$env:x` becomes `${X}`. */
import type { Command } from './shell.ts';

interface Frame {
  command: Command;
  word?: string;
  quoted?: boolean;
  redirect?: string;
  /** It starts with a string that no `&` calls, which PowerShell only prints. */
  isValue?: boolean;
  isCalled?: boolean;
  /** The variable that it is assigned to. */
  variable?: string;
}

const PLAIN = /[^\s'"`$;&|(){}<>,]+/y;
const VARIABLE = /\$(?:\{(?:env:)?(\w+)\}|(?:env:)?(\w+))/iy;
const ASSIGNED = /[ \t]*\+?=/y;
const HERE_STRING = /@(['"])[ \t]*\r?\n/y;
const REDIRECT = />>?(&\d)?/y;
const COMMA = /,\s*/y;
const blank = (): Command => ({ words: [], outputs: [], inputs: [] });

/** What a command in brackets stands for, where its words tell. */
function standsFor([program = '', ...args]: string[]): string {
  const operands = args.filter((arg) => !arg.startsWith('-'));
  if (/^join-path$/i.test(program)) return operands.join('/');
  return /^(echo|get-command|gcm|resolve-path|get-item|gi)$/i.test(program) ? operands.join(' ') : '$_';
}

export function powerShellCommandsIn(script: string): Command[] {
  const text = script.replace(/[\u2018-\u201b]/g, "'").replace(/[\u201c-\u201e]/g, '"');
  const commands: Command[] = [];
  const outer: Frame[] = [];
  let frame: Frame = { command: blank() };
  let at = 0;

  const isAtStart = (): boolean => frame.word === undefined && frame.command.words.length === 0;
  function add(part: string): void {
    frame.word = (frame.word ?? '') + part.replaceAll('\\', '/');
  }
  function addString(part: string): void {
    if (isAtStart() && !frame.isCalled) frame.isValue = true;
    add(part);
  }
  function take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = at;
    const found = pattern.exec(text);
    at += found?.[0].length ?? 0;
    return found;
  }
  function upTo(mark: string, skip: number): string {
    const end = text.indexOf(mark, at + skip);
    const part = text.slice(at + skip, end < 0 ? undefined : end);
    at += skip + part.length + mark.length;
    return part;
  }
  function endWord(): void {
    const { word, redirect, command } = frame;
    if (word === undefined) return;
    if (redirect) {
      if (!/^\$\{NULL\}$/.test(word)) command.outputs.push(word);
    } else if (word === '.' && command.words.length === 0) frame.isCalled = true;
    else command.words.push(word);
    frame.word = frame.redirect = undefined;
  }
  function endCommand(piped = false): void {
    endWord();
    const { command, variable, isValue } = frame;
    if (variable) commands.push({ ...blank(), words: [`${variable}=${isValue ? command.words.join(' ') : '$_'}`] });
    if (isValue) command.words.unshift('echo');
    if (command.words.length + command.outputs.length > 0) commands.push(command);
    else if (!variable) return;
    frame = { command: { ...blank(), pipedFrom: piped ? command : undefined } };
  }
  function open(length: number): void {
    // The arguments of a .NET method follow its name.
    if (frame.word?.includes('::')) endWord();
    outer.push(frame);
    frame = { command: blank() };
    at += length;
  }
  function close(): void {
    endCommand();
    frame = outer.pop() ?? frame;
    addString(standsFor(commands.at(-1)?.words ?? []).slice(0, 4096));
    at++;
    take(/\.(Source|Path|FullName)\b/iy);
  }
  function variable(): void {
    const found = take(VARIABLE);
    const name = (found?.[1] ?? found?.[2])?.toUpperCase();
    if (!name) add(text.charAt(at++));
    else if (isAtStart() && take(ASSIGNED)) frame.variable = name;
    else addString(`\${${name}}`);
  }

  while (at < text.length) {
    const char = text.charAt(at);
    const next = text.charAt(at + 1);
    if (char === '`') {
      if (frame.quoted || !'\r\n'.includes(next)) add(frame.quoted && next === 'n' ? '\n' : next);
      else endWord();
      at += text.startsWith('\r\n', at + 1) ? 3 : 2;
    } else if (char === '$' && next === '(') open(2);
    else if (char === '$') variable();
    else if (char === '"') {
      const isDoubled = frame.quoted && next === '"';
      addString(isDoubled ? '"' : '');
      if (!isDoubled) frame.quoted = !frame.quoted;
      at += isDoubled ? 2 : 1;
    } else if (frame.quoted) add(take(PLAIN)?.[0] ?? text.charAt(at++));
    else if (char === "'") {
      addString(upTo("'", 1));
      if (text.charAt(at) === "'") add("'");
    } else if (char === '@' && take(HERE_STRING)) addString(upTo(`\n${next}@`, 0));
    else if (char === '<' && next === '#') upTo('#>', 2);
    else if (char === '#' && frame.word === undefined) {
      upTo('\n', 1);
      at--;
    } else if (char === '(') open(1);
    else if (char === '@' && next === '(') open(2);
    else if (char === ')' && outer.length > 0) close();
    else if (char === '>') {
      if (/^[\d*]$/.test(frame.word ?? '')) frame.word = undefined;
      endWord();
      if (!take(REDIRECT)?.[1]) frame.redirect = '>';
    } else if (char === '&' && next !== '&' && isAtStart()) {
      frame.isCalled = true;
      at++;
    } else if (';&|{})\n'.includes(char)) {
      endCommand(char === '|' && next !== '|');
      at += next === char && '&|'.includes(char) ? 2 : 1;
    } else if (take(COMMA)) add(',');
    else if (/\s/.test(char)) {
      endWord();
      at++;
    } else add(take(PLAIN)?.[0] ?? text.charAt(at++));
  }
  while (outer.length > 0) close();
  endCommand();
  return commands;
}
