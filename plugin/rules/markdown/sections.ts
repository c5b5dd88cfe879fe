import { parseBlocks } from './blocks.ts';
import { slugOf } from './slug.ts';

export interface Section {
  /** The heading's slug; a repeat gets `-2`, `-3` and so on. */
  anchor: string;
  title: string;
  level: number;
  /** From the heading to the next one that is not below it. */
  text: string;
  /** Nothing stands under the heading. */
  empty: boolean;
}

/** The sections of a document, in order. A heading inside code, a quote or a list starts none. */
export function sectionsOf(text: string): Section[] {
  const { lines, blocks } = parseBlocks(text);
  const headings = blocks.flatMap(({ type, level, map, tag }, at) =>
    type === 'heading_open' && level === 0 && map
      ? { title: blocks[at + 1]?.content ?? '', level: Number(tag[1]), start: map[0], under: map[1], end: lines.length }
      : [],
  );
  let open: typeof headings = [];
  for (const heading of headings) {
    for (const earlier of open) if (earlier.level >= heading.level) earlier.end = heading.start;
    open = [...open.filter(({ level }) => level < heading.level), heading];
  }
  const repeats = new Map<string, number>();
  return headings.map(({ title, level, start, under, end }) => {
    const slug = slugOf(title) || 'section';
    let anchor = slug;
    let count = repeats.get(slug) ?? 1;
    while (repeats.has(anchor)) anchor = `${slug}-${++count}`;
    repeats.set(anchor, 1).set(slug, count);
    const empty = lines.slice(under, end).every((line) => !line.trim());
    return { anchor, title, level, empty, text: lines.slice(start, end).join('\n').trimEnd() };
  });
}
