import { CONFIG_SHAPE, keyNames } from './shape.ts';
import { fold, mistyped } from './spelling.ts';

const blank = (text: string): string => text.replace(/[^\r\n]/g, ' ');

/** Front matter often has a `version` or a `project: NAME`, which do not make it part of the config. */
function holdsSettings(block: string): boolean {
  const sections = keyNames(CONFIG_SHAPE);
  return [...block.matchAll(/^[ {"']{0,9}([\w-]{1,60})["']? ?:(.*)/gm)].some(([, key = '', value = '']) => {
    if (fold(key) === 'version' || (fold(key) === 'project' && /^\s*[^\s{#]/.test(value))) return false;
    return mistyped(key, sections) !== undefined;
  });
}

/** Where front matter ends; 0 without any. A first document with settings in it is never skipped as front matter. */
function frontMatterEnd(text: string): number {
  const opening = /^---[ \t]*\r?\n/.exec(text);
  if (!opening) return 0;
  const rest = text.slice(opening[0].length);
  const closing = /^(?:---|\.\.\.)[ \t]*$/m.exec(rest);
  if (!closing || holdsSettings(rest.slice(0, closing.index))) return 0;
  const end = closing.index + closing[0].length;
  return /^[ \t]*[^\s#]/m.test(rest.slice(end)) ? opening[0].length + end : 0;
}

/**
 * The text as YAML: without front matter, a pasted code fence, old Mac line ends, or no-break spaces where YAML
 * needs real ones. Every character keeps its offset, so positions hold in the original text too.
 */
export function asYaml(original: string): string {
  const text = original
    .replace(/\r(?!\n)/g, '\n')
    .replace(/^```\w*[ \t]*$/gm, blank)
    .replace(/^[ \u00a0-]*(?:\w[\w.-]*:[ \u00a0]+)?/gm, (lead) => lead.replaceAll('\u00a0', ' '));
  const end = frontMatterEnd(text);
  return blank(text.slice(0, end)) + text.slice(end);
}
