/** Splits shell text into simple commands in one pass. It expands nothing, and takes any text, however malformed. */
export interface Command {
  words: string[];
  /** The targets of its output redirections. */
  outputs: string[];
  /** Its here-documents and here-strings. */
  inputs: string[];
  pipedFrom?: Command;
}

interface Frame {
  command: Command;
  word?: string;
  quoted?: boolean;
  /** The redirection that the next word belongs to. */
  redirect?: string;
  closer?: string;
}

const PLAIN = /[^\s\\'"`$;&|()<>]+/y;
const REDIRECT = /&>>?|<<<|<<-?|>[>|&]?|<[>&]?/y;
const blank = (): Command => ({ words: [], outputs: [], inputs: [] });

export function commandsIn(text: string): Command[] {
  const commands: Command[] = [];
  const outer: Frame[] = [];
  const documents: { command: Command; end: string }[] = [];
  let frame: Frame = { command: blank() };
  let at = 0;

  function add(part: string): void {
    frame.word = (frame.word ?? '') + part;
  }
  function take(pattern: RegExp): string {
    pattern.lastIndex = at;
    const found = pattern.exec(text)?.[0] ?? text.charAt(at);
    at += found.length;
    return found;
  }
  function upTo(mark: string): string {
    const end = text.indexOf(mark, at);
    const part = text.slice(at, end < 0 ? undefined : end);
    at += part.length + 1;
    return part;
  }
  function endWord(): void {
    const { word, redirect, command } = frame;
    if (word === undefined) return;
    if (!redirect) command.words.push(word);
    else if (redirect === '<<<') command.inputs.push(word);
    else if (redirect.startsWith('<<')) documents.push({ command, end: word });
    else if (redirect.includes('>') && !(redirect === '>&' && /^[\d-]$/.test(word))) command.outputs.push(word);
    frame.word = frame.redirect = undefined;
  }
  function endCommand(piped = false): void {
    endWord();
    const { command } = frame;
    if (command.words.length + command.outputs.length === 0) return;
    commands.push(command);
    frame.command = { ...blank(), pipedFrom: piped ? command : undefined };
  }
  function open(closer: string, length: number): void {
    outer.push(frame);
    frame = { command: blank(), closer };
    at += length;
  }
  function close(): void {
    endCommand();
    // `$(which taskorch)` stands for the program that it names.
    const [program, ...args] = commands.at(-1)?.words ?? [];
    frame = outer.pop() ?? frame;
    add(/^(which|command|realpath)$/.test(program ?? '') ? (args.at(-1) ?? '').slice(0, 200) : '$_');
    at++;
  }
  function readDocuments(): void {
    for (const { command, end } of documents.splice(0)) {
      const lines: string[] = [];
      for (let line = upTo('\n'); line.trim() !== end; line = upTo('\n')) {
        lines.push(line);
        if (at >= text.length) break;
      }
      command.inputs.push(lines.join('\n'));
    }
  }

  while (at < text.length) {
    const char = text.charAt(at);
    const next = text.charAt(at + 1);
    if (char === '\\') {
      if (next !== '\n') add(frame.quoted && !'"\\$`'.includes(next) ? char + next : next);
      at += 2;
    } else if (char === frame.closer && !frame.quoted) close();
    else if (char === '`') open('`', 1);
    else if (char === '$' && next === '(') open(')', 2);
    else if (char === '"') {
      frame.quoted = !frame.quoted;
      add('');
      at++;
    } else if (frame.quoted) add(take(PLAIN));
    else if (char === '$' && (next === "'" || next === '"')) at++;
    else if (char === "'") {
      at++;
      add(upTo("'"));
    } else if (char === '#' && frame.word === undefined) {
      upTo('\n');
      at--;
    } else if (char === '<' || char === '>' || (char === '&' && next === '>')) {
      if (/^\d$/.test(frame.word ?? '')) frame.word = undefined;
      endWord();
      if (next === '(') open(')', 2);
      else frame.redirect = take(REDIRECT);
    } else if (';&|()\n'.includes(char)) {
      endCommand(char === '|' && next !== '|');
      at++;
      if (char === '\n') readDocuments();
    } else if (/\s/.test(char)) {
      endWord();
      at++;
    } else add(take(PLAIN));
  }
  while (outer.length > 0) close();
  endCommand();
  return commands;
}
