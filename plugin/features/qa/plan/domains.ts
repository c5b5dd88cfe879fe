import type { Item } from '../../../rules/model/item.ts';
import { isEnglish } from '../language.ts';

/** Only words that seldom mean anything else: "model", "table", "view" and "service" are missing on purpose. */
const SIGNS = {
  backend: /\b(?:back-?end|endpoint|rest api|graphql|middleware|controller|route handler|server-side|webhook)(?=s?\b)/g,
  frontend: /\b(?:front-?end|ui|css|react|vue|svelte|button|modal|dropdown|web page|stylesheet|login form)(?=s?\b)/g,
  database: /\b(?:database|sql|postgres(?:ql)?|mysql|sqlite|migration|foreign key|primary key|orm)(?=s?\b)/g,
  testing: /\b(?:e2e|end-to-end test|load test|test suite|test plan|playwright|cypress)(?=s?\b)/g,
  documentation: /\b(?:documentation|readme|user guide|tutorial|changelog|api reference)(?=s?\b)/g,
  infrastructure: /\b(?:docker(?:file)?|kubernetes|terraform|helm|ci\/cd|ci pipeline|github actions|nginx)(?=s?\b)/g,
};

export const DOMAINS = Object.keys(SIGNS);

export const wordingOf = (item: Item): string => `${item.title}\n${item.description ?? ''}`;

export const hasTag = (item: Item, tag: string): boolean => item.tags.some((own) => own.toLowerCase() === tag);

export const domainTagsOf = (item: Item): string[] => DOMAINS.filter((domain) => hasTag(item, domain));

export const isAboutTests = (item: Item): boolean =>
  hasTag(item, 'testing') || /\b(?:tests?|testing|e2e)\b/i.test(item.title);

export const isAboutDocs = (item: Item): boolean =>
  hasTag(item, 'documentation') || /\b(?:docs|documentation|readme|user guide)\b|^document\b/i.test(item.title);

/** The domains with two different signs each. Tests and docs are about other domains by nature, and span none. */
export function domainsSpanned(item: Item): string[] {
  const text = wordingOf(item);
  if (isAboutTests(item) || isAboutDocs(item)) return [];
  const lower = text.toLowerCase();
  const spanned = Object.entries(SIGNS).flatMap(([domain, signs]) => {
    const words = [...new Set(lower.match(signs))];
    return words.length > 1 ? `${domain} (${words.slice(0, 3).join(', ')})` : [];
  });
  return spanned.length > 1 && isEnglish(text) ? spanned : [];
}
