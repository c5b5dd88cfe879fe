import { visit } from 'jsonc-parser/lib/esm/main.js';

const GH_FIELDS = new Set(
  `assignees author blockedby blocking body closed closedat closedbypullrequestsreferences comments createdat id
   ispinned issuetype labels milestone number parent projectcards projectitems reactiongroups state statereason
   subissues subissuessummary title updatedat url`.split(/\s+/),
);

/** The first record's own field names. The text may be only the head of a file. */
function firstFields(text: string): string[] {
  const names: string[] = [];
  let depth = 0;
  try {
    visit(text, {
      onObjectBegin: () => void depth++,
      onObjectProperty: (name) => void (depth === 1 && names.push(name.trim().toLowerCase())),
      onObjectEnd() {
        if (--depth === 0) throw names;
      },
    });
  } catch {
    // The first record has ended, or is nested too deeply to be an issue.
  }
  return names;
}

function hasGhFields(text: string): boolean {
  if (!/^\s*[[{]/.test(text)) return false;
  if (/^\s*\[\s*\]\s*$/.test(text)) return true;
  const names = firstFields(text);
  if (['tasks', 'passes', 'issue_type'].some((name) => names.includes(name))) return false;
  if (names.includes('number'))
    return names.filter((name) => GH_FIELDS.has(name)).length > Math.min(1, names.length - 1);
  // Without a number, a lone record could as well be a line of Beads'.
  const isList = text.trimStart().startsWith('[');
  return (isList || names.includes('url')) && names.length > 0 && names.every((name) => GH_FIELDS.has(name));
}

/**
 * Whether gh printed this; for a repository with no issues, it prints an empty list. The text's code page is not known
 * yet, and in a double-byte one the second half of a character can look like a backslash.
 */
export const isFromGh = (text: string): boolean =>
  hasGhFields(text) || hasGhFields(text.replace(/(?<=\P{ASCII})\\/gu, ''));
