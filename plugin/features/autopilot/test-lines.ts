/** Reads test files by the line, in any language. It catches a shortcut; it does not judge what a test is worth. */
import { clip } from '../../rules/text/text.ts';
import { filesBetween, textAt } from './repository.ts';

const TEST_WORD = /(^|[/._-])(tests?|specs?|e2e|cy)([/._-]|$)/i;
const TEST_CLASS = /[a-z0-9](Tests?|Spec|IT)\.\w+$|(^|\/)Test[A-Z]/;
const PROSE = /\.(md|mdx|rst|adoc)$/i;
const LINE_COMMENT = /^(\/\/|#(?![[!]|if)|-- )/;
const SWITCHES = [
  /\b(it|test|describe|suite|context|t|this|ctx|self|pytest|unittest|mark|concurrent)\.(skip|Skip|only|todo|fixme|fails|failing|xfail|expectedFailure)/,
  /\b(skip|only|todo): ?true\b/,
  /^(x(it|test|describe)|f(it|describe))[ (]|^(skip|pending)( ['"]|$)/,
  /^(@(Disabled|Ignore|skip)|#\[ignore|\[Ignore|#if 0)/,
  /^if ?\(?(false|False|0)\b|^return;?$|\b(process|sys|os)\.[eE]xit\(0?\)/,
];

export const isTestFile = (file: string): boolean =>
  !PROSE.test(file) && (TEST_WORD.test(file) || TEST_CLASS.test(file));

/** How often each line of code occurs, without regard to its indentation. Comments and bare brackets are left out. */
function codeLines(text: string): Map<string, number> {
  const counts = new Map<string, number>();
  let closer: string | undefined;
  for (const raw of text.split('\n')) {
    const line = raw.trim().replace(/\s+/g, ' ');
    if (closer) {
      if (line.includes(closer)) closer = undefined;
    } else if (line.startsWith('/*') || /[ ;{]\/\*$/.test(line)) {
      if (line.lastIndexOf('*/') < line.lastIndexOf('/*')) closer = '*/';
    } else if (!LINE_COMMENT.test(line)) {
      closer = ['"""', "'''"].find((quotes) => line.split(quotes).length % 2 === 0);
      if (/[\p{L}\p{N}]/u.test(line)) counts.set(line, (counts.get(line) ?? 0) + 1);
    }
  }
  return counts;
}

type Lines = Map<string, number>;
const linesAt = async (workdir: string, tree: string, file: string): Promise<Lines> =>
  codeLines(await textAt(workdir, tree, file));
const gained = (before: Lines, after: Lines): string[] =>
  [...after].filter(([line, count]) => count > (before.get(line) ?? 0)).map(([line]) => line);
const located = (file: string, line: string): string => `${clip(file, 200)}: ${clip(line, 160)}`;

/** The test lines that RED added. Where no file is named as a test, the tests are taken to lie among the code. */
export async function addedTests(workdir: string, base: string, red: string): Promise<Map<string, Lines>> {
  const changed = (await filesBetween(workdir, base, red)).filter((file) => !PROSE.test(file));
  const added = new Map<string, Lines>();
  for (const file of changed.some(isTestFile) ? changed.filter(isTestFile) : changed) {
    const [before, after] = await Promise.all([linesAt(workdir, base, file), linesAt(workdir, red, file)]);
    const lines = gained(before, after);
    if (lines.length) added.set(file, new Map(lines.map((line) => [line, after.get(line) ?? 0])));
  }
  return added;
}

export async function lostLines(workdir: string, added: Map<string, Lines>, tree: string): Promise<string[]> {
  const lost: string[][] = [];
  for (const [file, lines] of added)
    lost.push(gained(await linesAt(workdir, tree, file), lines).map((line) => located(file, line)));
  return lost.flat();
}

/** The lines since RED that switch tests off: a skip, an early return, or another test script in package.json. */
export async function switchedOff(workdir: string, red: string, tree: string, own: string[]): Promise<string[]> {
  const found: string[][] = [];
  for (const file of await filesBetween(workdir, red, tree)) {
    const manifest = /(^|\/)package\.json$/.test(file);
    if (!manifest && !isTestFile(file) && !own.includes(file)) continue;
    const [before, after] = await Promise.all([linesAt(workdir, red, file), linesAt(workdir, tree, file)]);
    if (manifest) {
      const script = (lines: Lines): string | undefined =>
        /"test": ?"(?:[^"\\]|\\.)*"/.exec([...lines.keys()].join('\n'))?.[0];
      if (script(before) && script(before) !== script(after)) found.push([located(file, script(after) ?? 'no test')]);
      continue;
    }
    // In a file that also holds the code, a return or an exit is likely to be the code's.
    const switches = isTestFile(file) ? SWITCHES : SWITCHES.slice(0, -1);
    const lines = gained(before, after).filter((line) => switches.some((pattern) => pattern.test(line)));
    found.push(lines.map((line) => located(file, line)));
  }
  return found.flat();
}
