import { execFileSync } from 'node:child_process';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { start } from './client.ts';
import { type Row, range, samples, timeRow, timesRow } from './figures.ts';
import { gatedProject, LAUNCHER } from './project.ts';
import { context, NEXT } from './requests.ts';

const TASKS = 5000;
const WARM_UP = 300;
const ROUNDS = 1000;
const PATH = 'specs/001-large/tasks.md';

const idOf = (n: number): string => `T${String(n).padStart(4, '0')}`;
const lineOf = (n: number): string => `- [ ] ${idOf(n)} [P] Build part ${n} in src/part${n}.ts\n`;

async function served(...flags: string[]) {
  const project = gatedProject();
  project.write(PATH, `# Tasks: Large\n\n${range(TASKS).map(lineOf).join('')}`);
  execFileSync(process.execPath, [LAUNCHER, 'import', PATH, ...flags], { cwd: project.dir, env: project.server.env });
  return { file: join(project.dir, PATH), client: await start(project.server) };
}

/** The same calls on two stores of one plan, of which one tracks its file. */
export async function measureTracking(): Promise<Row[]> {
  const stores = { imported: await served(), tracked: await served('--track') };
  const calls = { next: NEXT, 'item context': context(idOf(1)) };
  const times = samples();
  for (const round of range(WARM_UP + ROUNDS)) {
    if (round === WARM_UP + 1) times.clear();
    for (const [call, request] of Object.entries(calls))
      for (const [kind, { client }] of Object.entries(stores))
        times.add(`${call} ${kind}`, (await client.call(...request)).ms);
  }
  const { client, file } = stores.tracked;
  for (const n of range(5)) {
    appendFileSync(file, lineOf(TASKS + n));
    times.add('edit', (await client.call(...context(idOf(TASKS + n)))).ms);
  }
  await Promise.all(Object.values(stores).map((store) => store.client.close()));
  return [
    ...Object.keys(calls).map((call) =>
      timesRow(
        `${call}, with an unchanged tracked plan`,
        times.median(`${call} tracked`),
        times.median(`${call} imported`),
        'its time untracked',
        1.2,
      ),
    ),
    timeRow('the call after a line is added to a tracked plan of 5,000', times.median('edit')),
  ];
}
