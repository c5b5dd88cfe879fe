import MarkdownIt from 'markdown-it';

// Inline markup is left unparsed: only the block structure is asked for. Import this file with `await import()`.
const parser = new MarkdownIt({ html: true }).disable(['inline', 'linkify', 'replacements', 'smartquotes']);

type Block = ReturnType<typeof parser.parse>[number];

/** A document's lines, and its block tokens, whose `map` counts those lines. Front matter yields no tokens. */
export function parseBlocks(text: string): { lines: string[]; blocks: Block[] } {
  const lines = text.replace(/^\ufeff/, '').split(/\r\n?|\n/);
  const hasFrontMatter = lines[0] === '---' && /^[\w-]+:/.test(lines[1] ?? '');
  const skipped = hasFrontMatter ? lines.indexOf('---', 1) + 1 : 0;
  return { lines, blocks: parser.parse('\n'.repeat(skipped) + lines.slice(skipped).join('\n'), {}) };
}
