export interface Row {
  what: string;
  measured: string;
  target?: string;
  met?: boolean;
}

export const range = (count: number): number[] => Array.from({ length: count }, (_, at) => at + 1);

export const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN;

export const figure = (value: number): string =>
  value.toLocaleString('en-US', value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });

/** Times by name. */
export function samples() {
  const taken = new Map<string, number[]>();
  return {
    add: (name: string, ms: number) => taken.get(name)?.push(ms) ?? taken.set(name, [ms]),
    clear: () => taken.clear(),
    median: (name: string): number => median(taken.get(name) ?? []),
  };
}

export const timesRow = (what: string, ms: number, floorMs: number, floor: string, most: number): Row => ({
  what,
  measured: `${figure(ms)} ms, ${figure(ms / floorMs)} × ${floor}`,
  target: `at most ${most} ×`,
  met: ms <= floorMs * most,
});

export const amountRow = (what: string, amount: number, unit: string, most: number): Row => ({
  what,
  measured: `${figure(amount)} ${unit}`,
  target: `at most ${figure(most)}`,
  met: amount <= most,
});

export const timeRow = (what: string, ms: number): Row => ({ what, measured: `${figure(ms)} ms` });

export function table(rows: Row[]): string {
  const verdict = ({ met }: Row) => (met === undefined ? '' : met ? 'met' : '**missed**');
  const lines = rows.map((row) => `| ${row.what} | ${row.measured} | ${row.target ?? ''} | ${verdict(row)} |`);
  return ['| what | measured | target | result |', '|---|---|---|---|', ...lines].join('\n');
}
