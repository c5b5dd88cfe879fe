/** Splits the text given to `cmd /c` into simple commands. Backslashes become slashes, and `%x%` becomes `${X}`. */
import type { Command } from './shell.ts';

const TOKEN = /[&|()\n]|\d?>>?(?:&\d)?|(?:"[^"]*"?|\^.|[^\s"^&|()>])+/gs;

export function cmdCommandsIn(text: string): Command[] {
  const commands: Command[] = [];
  let command: Command | undefined;
  let isRedirected = false;
  for (const [token] of text.matchAll(TOKEN)) {
    if ('&|()\n'.includes(token)) command = undefined;
    else if (/^\d?>/.test(token)) isRedirected = !token.includes('&');
    else {
      if (!command) {
        command = { words: [], outputs: [], inputs: [] };
        commands.push(command);
      }
      const word = token
        .replace(/^@|"|\^(.)/gs, '$1')
        .replace(/%(\w+)%/g, (_, name: string) => `\${${name.toUpperCase()}}`);
      // A switch such as `/s` is no path.
      if (!/^\/[a-z]$/i.test(word) || /^cmd/i.test(command.words[0] ?? ''))
        (isRedirected ? command.outputs : command.words).push(word.replaceAll('\\', '/'));
      isRedirected = false;
    }
  }
  return commands;
}
