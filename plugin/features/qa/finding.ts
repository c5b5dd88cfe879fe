const SEVERITIES = ['ALERT', 'WARN', 'INFO'] as const;

export type Severity = (typeof SEVERITIES)[number];

export interface Finding {
  rule: string;
  severity: Severity;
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

/** One page of the findings, worst first, in at most `room` characters. */
export function paged(all: Finding[], { limit, offset }: Page, room = 16_000): Findings {
  const sorted = all.toSorted((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity));
  let left = room;
  const findings = sorted.slice(offset, offset + limit).filter((finding, at) => {
    left -= JSON.stringify(finding).length + 1;
    return left >= 0 || at === 0;
  });
  const end = offset + findings.length;
  return { findings, total: all.length, nextOffset: end < all.length ? end : undefined };
}
