import { type Line, linesOf } from './reading/lines.ts';
import { storyOf } from './reading/references.ts';

/** From a line to the next one that is not under it. */
function blockAt(lines: Line[], at: number): Line[] {
  const first = lines[at];
  if (!first) return [];
  const ends = ({ heading, indent, text, quoted }: Line): boolean =>
    first.heading
      ? heading !== undefined && heading.level <= first.heading.level
      : !!text && !quoted && indent <= first.indent;
  const end = lines.findIndex((line, place) => place > at && ends(line));
  return lines.slice(at, end < 0 ? undefined : end);
}

const headed = (lines: Line[], fits: (title: string) => boolean): Line[] =>
  blockAt(
    lines,
    lines.findIndex(({ heading }) => heading && fits(heading.text)),
  );

const listed = (lines: Line[], label: string): Line[] =>
  blockAt(
    lines,
    lines.findIndex(({ text }) => /^[\s*-]*(\w[\w.-]{0,20}?)\.?[\s*:]/.exec(text)?.[1] === label),
  );

/** `1.2` is the second criterion of Requirement 1, which comes with its heading and its story. */
function requirement(lines: Line[], ref: string): Line[] {
  const [number, criterion] = ref.split('.');
  const section = headed(lines, (title) => /^(?:\D{1,20}|)(\d+)(?!\.?\d)/.exec(title)?.[1] === number);
  if (!criterion) return section;
  const own = [listed(section, criterion), listed(lines, ref)].find((block) => block.length);
  const story = section.filter(({ text }, at) => at === 0 || /^\W*(?:User Story|Objective)/i.test(text));
  return own ? [...story, ...own] : section;
}

/** A spec's text in two: what `refs` name, such as `US1`, `FR-003` or `1.2`, and all the rest. */
export function specExcerpts(spec: string, refs: string[]): { named: string; rest: string } {
  const { lines } = linesOf(spec);
  const named = new Set(
    refs.flatMap((ref) => {
      if (/^US\d/.test(ref)) return headed(lines, (title) => storyOf(title) === ref);
      return /^\d/.test(ref) ? requirement(lines, ref) : listed(lines, ref);
    }),
  );
  const textOf = (wanted: boolean): string =>
    lines
      .flatMap((line) => (named.has(line) === wanted && line.text && line.text !== '---' ? line.text : []))
      .join('\n');
  return { named: textOf(true), rest: textOf(false) };
}
