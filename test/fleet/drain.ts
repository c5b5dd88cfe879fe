import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';
import { launcherPath } from '../../plugin/project/installation.ts';
import { scratchFolder } from '../support/scratch.ts';

export const WORKERS = 16;
const FEATURES = 40;
const TASKS_EACH = 50;
const TASKS = FEATURES * TASKS_EACH;

/** A root over features over tasks. A task waits for up to two of its siblings, and some for the feature before. */
export async function plant({ call, create }) {
  const rootId = await create({ title: 'Project' });
  const parents = new Map<string, string[]>([[rootId, []]]);
  const tasks: string[] = [];
  const links: { fromItemId: string; toItemId: string }[] = [];
  for (let feature = 0; feature < FEATURES; feature++) {
    const children = Array.from({ length: TASKS_EACH }, (_, at) => ({
      ref: `t${at}`,
      title: `Task ${feature}.${at}`,
      tags: 'task',
      // The later tasks are the more urgent, so that only their blockers keep them from going first.
      priority: at < TASKS_EACH / 2 ? 'medium' : 'high',
    }));
    const tree = await call('create_work_tree', { root: { title: `Feature ${feature}` }, parentId: rootId, children });
    const ids = tree.children.map(({ id }) => id);
    const dependencies = ids.flatMap((toItemId, at) =>
      [ids[at - 5], ids[at - 7], at % 10 === 9 && tasks[tasks.length - TASKS_EACH + at]]
        .filter(Boolean)
        .map((fromItemId) => ({ fromItemId, toItemId })),
    );
    await call('manage_dependencies', { operation: 'create', dependencies });
    parents.get(rootId).push(tree.root.id);
    parents.set(tree.root.id, ids);
    tasks.push(...ids);
    links.push(...dependencies);
  }
  return { rootId, parents, tasks, links };
}

/** Two workers die holding a claim, and two are killed wherever they are once this share of the tasks is done. */
const FATES = [{ diesAfter: 'claim' }, { diesAfter: 'start' }, { killedAt: 0.2 }, { killedAt: 0.6 }];

/** Runs the fleet to its end. `route` gives a worker its servers and token; without it each starts its own on stdio. */
export async function drain(project, rootId, { route = async (_name) => ({}), midway = async () => {} } = {}) {
  const log = path.join(scratchFolder(), 'acknowledged.jsonl');
  writeFileSync(log, '');
  const names = Array.from({ length: WORKERS }, (_, at) => `worker-${at}`);
  const routes = [];
  for (const name of names) routes.push(await route(name));

  const workers = names.map((name, at) => {
    const fate = FATES[at];
    const orders = { name, log, rootId, launcher: launcherPath, ttlSeconds: fate ? 3 : 900, ...fate, ...routes[at] };
    const child = spawn(
      process.execPath,
      [path.join(import.meta.dirname, 'drain-worker.mjs'), JSON.stringify(orders)],
      {
        cwd: project.dir,
        env: project.env,
        detached: true,
        stdio: ['pipe', 'inherit', 'inherit'],
      },
    );
    const running = () => child.exitCode === null && child.signalCode === null;
    const kill = () => running() && process.kill(-child.pid, 'SIGKILL');
    onTestFinished(() => void kill());
    return { name, fate, child, running, kill, exit: once(child, 'exit') };
  });

  let interrupted = false;
  while (workers.some(({ running }) => running())) {
    await sleep(200);
    const failed = workers.find(({ child }) => child.exitCode);
    if (failed) throw new Error(`${failed.name} failed; its error is above.`);
    const share = (readFileSync(log, 'utf8').split('"did":"complete"').length - 1) / TASKS;
    for (const { fate, kill } of workers) if (share >= fate?.killedAt) kill();
    if (share >= 0.4 && !interrupted) {
      interrupted = true;
      await midway();
    }
  }
  return {
    killed: workers.filter(({ child }) => child.signalCode).map(({ name }) => name),
    doomed: workers.filter(({ fate }) => fate).map(({ name }) => name),
    acknowledged: readFileSync(log, 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  };
}
