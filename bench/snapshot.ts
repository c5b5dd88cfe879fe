import { execFileSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { takeSnapshot } from '../plugin/git/snapshot.ts';
import { figure, type Row, range, samples, timesRow } from './figures.ts';
import { scratch } from './project.ts';

const FILES = 50_000;
const RUNS = 21;

const fileFor = (at: number): string => `package-${at % 50}/folder-${at % 2500}/file-${at}.ts`;

export async function measureSnapshot(): Promise<Row[]> {
  const { dir, env, write, commit } = scratch();
  for (const at of range(FILES)) write(fileFor(at), `export const value = ${at % 1000};\n`);
  // Git reads every file that is as young as the index, which would flatter the ratio.
  await sleep(2100);
  commit();

  async function row(state: string, committed: boolean, edit = (_round: number) => {}): Promise<Row> {
    const times = samples();
    for (const round of range(RUNS + 1)) {
      if (round === 2) times.clear();
      edit(round);
      const began = performance.now();
      execFileSync('git', ['status'], { cwd: dir, env });
      const between = performance.now();
      const snapshot = await takeSnapshot(dir);
      times.add('snapshot', performance.now() - between);
      times.add('status', between - began);
      if (snapshot?.committed !== committed) throw new Error(`The snapshot is wrong: ${JSON.stringify(snapshot)}`);
    }
    const what = `snapshot of ${figure(FILES)} files, ${state}`;
    return timesRow(what, times.median('snapshot'), times.median('status'), '`git status`', 2);
  }
  return [
    await row('clean', true),
    await row('5 edited and 1 new', false, (round) => {
      for (const file of [...range(5).map(fileFor), 'new.ts']) write(file, `// ${file}, round ${round}\n`);
    }),
  ];
}
