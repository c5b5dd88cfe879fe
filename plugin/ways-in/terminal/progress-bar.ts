import { isScreen } from './terminal.ts';

const WIDTH = 30;

/** A bar on stderr, drawn only on a terminal and only when its percentage changes. */
export function progressBar(label: string): { show(done: number, total: number): void; clear(): void } {
  const drawn = isScreen(process.stderr);
  let last = -1;
  return {
    show(done, total) {
      const percent = Math.min(100, Math.floor((done / Math.max(total, 1)) * 100));
      if (!drawn || percent === last) return;
      last = percent;
      const bar = '█'.repeat(Math.round((percent * WIDTH) / 100)).padEnd(WIDTH, '░');
      process.stderr.write(`\r${label} ${bar} ${percent}%`);
    },
    clear() {
      if (last >= 0) process.stderr.write('\r\x1b[K');
      last = -1;
    },
  };
}
