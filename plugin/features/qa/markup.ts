import { parseBlocks } from '../../rules/markdown/blocks.ts';

export interface Markup {
  /** Paragraphs, list entries and table cells. */
  paragraphs: string[];
  headings: string[];
  code: string[];
}

const DIAGRAM = /^(?:mermaid|plantuml|dot)\b/;
const CODE_LINE = /[;{}]$|^(?:def|class|import|return|const|let|fn|func)\b|\w\(.{0,200}\):?$| = /;

/** People indent prose and lists too, which Markdown takes for code. */
function looksLikeCode(text: string): boolean {
  const lines = text.split('\n').flatMap((line) => line.trim().slice(0, 200) || []);
  return lines.filter((line) => !/^[-*+] /.test(line) && CODE_LINE.test(line)).length * 2 > lines.length;
}

export function markupOf(text: string): Markup {
  const markup: Markup = { paragraphs: [], headings: [], code: [] };
  const { blocks } = parseBlocks(text);
  blocks.forEach(({ type, content, info }, at) => {
    if (type === 'inline') markup[blocks[at - 1]?.type === 'heading_open' ? 'headings' : 'paragraphs'].push(content);
    else if (type === 'fence' && !DIAGRAM.test(info.trim())) markup.code.push(content);
    else if (type === 'code_block') markup[looksLikeCode(content) ? 'code' : 'paragraphs'].push(content);
    else if (type === 'html_block' && !content.trimStart().startsWith('<!--')) markup.paragraphs.push(content);
  });
  return markup;
}

/** What is in backticks or quotation marks is mentioned, not said. Each such span becomes one neutral mark. */
export const withoutMentions = (text: string): string =>
  text.replace(/`[^`]{1,300}`|"[^"\n]{1,200}"|“[^“”\n]{1,200}”/g, '§');
