/** A check's command as cmd.exe must be given it. A config is shared between systems, and mostly written for sh. */

/** Quoted text, a separator, or a word. */
const TOKEN = /(?<!\S)'[^']*'(?![^\s&|)])|[&|(]|(?:"[^"]*"?|\^.|[^\s"&|(])+/g;
const WITH_SWITCH = /^@?(cmd|dir|rd|del|cd|echo|exit)\//i;

function programFor(word: string): string {
  // cmd would open the file with whatever is registered for it, and might report success without waiting.
  if (/^[\w./\\-]+\.sh$/.test(word)) return `sh ${word.replaceAll('\\', '/')}`;
  // cmd reads `/` as a switch. With a backslash it finds `gradlew.bat` for `./gradlew` by itself.
  const isProgram = /^[\w./-]*\/[\w-]+(\.(exe|bat|cmd))?$/i.test(word) && !WITH_SWITCH.test(word);
  return isProgram ? word.replaceAll('/', '\\') : word;
}

function lineFor(line: string): string {
  const keepsQuotes = /\b(powershell|pwsh)\b/i.test(line);
  let isFirst = true;
  return line.replace(TOKEN, (token) => {
    const wasFirst = isFirst;
    isFirst = '&|'.includes(token) || (wasFirst && token === '(');
    if (wasFirst) return programFor(token);
    // cmd passes single quotes on, so `node -e 'process.exit(1)'` would only evaluate a string, and pass.
    if (keepsQuotes || !/^'[^']*'$/.test(token)) return token;
    return `"${token.slice(1, -1).replace(/(\\*)("|$)/g, (_, slashes, quote) => `${slashes}${slashes}${quote && '\\"'}`)}"`;
  });
}

/** cmd runs only the first line of what it is given, and has no `set -e`, so the lines are chained. */
export function forCmd(command: string): string {
  if (!command.trim().includes('\n')) return lineFor(command.trim());
  const steps: { line: string; stops: boolean }[] = [];
  let stops = true;
  for (const line of command
    .replace(/\^\r?\n|(?<= )\\\r?\n/g, '')
    .split('\n')
    .map((one) => one.trim())) {
    if (/^set [+-]e$/.test(line)) stops = line === 'set -e';
    // A comment would swallow the rest of the chain.
    else if (line && !/^(#|::|@?rem(\s|$))/i.test(line)) steps.push({ line: `(${lineFor(line)})`, stops });
  }
  // `a && b & c` runs c after a has failed, and ends with c's success, so what follows such an `&&` is bracketed.
  return steps.reduceRight((rest, { line, stops }, at) => {
    if (!rest) return line;
    if (!stops) return `${line} & ${rest}`;
    return at + 2 < steps.length && !steps[at + 1]?.stops ? `${line} && (${rest})` : `${line} && ${rest}`;
  }, '');
}
