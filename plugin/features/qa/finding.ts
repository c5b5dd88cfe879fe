import { hintOf, TEXT_RULES } from './text-rules.ts';

const SEVERITIES = ['ALERT', 'WARN', 'INFO'] as const;

export type Severity = (typeof SEVERITIES)[number];

export interface Finding {
  rule: string;
  severity: Severity;
  /** Its rule is often wrong, so nothing may depend on it. */
  hint?: true;
  itemId?: string;
  noteKey?: string;
  found: string;
  expected: string;
  fix: string;
}

export function findingOn({ id: itemId }: { id: string }) {
  return (rule: string, severity: Severity, found: string, expected: string, fix: string): Finding => {
    return { rule, severity, itemId, found, expected, fix };
  };
}

export interface Page {
  limit: number;
  offset: number;
}

export interface Findings {
  findings: Finding[];
  total: number;
  nextOffset?: number;
}

const groupOf = ({ rule }: Finding): number => Number(TEXT_RULES.has(rule)) + Number(hintOf(rule) ?? false);

/** Facts, then what is guessed from text, then hints; each worst first. */
export const factsFirst = (a: Finding, b: Finding): number =>
  groupOf(a) - groupOf(b) || SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity);

/** One page of the findings, facts first, in at most `room` characters. */
export function paged(all: Finding[], { limit, offset }: Page, room = 16_000): Findings {
  const sorted = all.map((finding) => ({ ...finding, hint: hintOf(finding.rule) })).sort(factsFirst);
  let left = room;
  const findings = sorted.slice(offset, offset + limit).filter((finding, at) => {
    left -= JSON.stringify(finding).length + 1;
    return left >= 0 || at === 0;
  });
  const end = offset + findings.length;
  return { findings, total: all.length, nextOffset: end < all.length ? end : undefined };
}
