import { readFileSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { GATED, load } from '../config/load.ts';
import { damaged, mistyped, runs } from './generators.ts';
import { fuzzedProject } from './project.ts';

const note = { key: 'risk', role: 'work', required: true, guidance: 'Name it' };
const CHANGES = [
  { operation: 'create', name: 'chore', definition: { lifecycle: 'manual', notes: [note] } },
  { operation: 'create', kind: 'check', name: 'lint', definition: { run: 'true' } },
  { operation: 'edit', name: 'bug', set: { lifecycle: 'manual' }, addNotes: [note] },
  { operation: 'edit', name: 'bug', updateNotes: [{ key: 'cause', description: 'Why' }] },
  { operation: 'edit', name: 'bug', renameNotes: [{ from: 'cause', to: 'why' }] },
  { operation: 'edit', kind: 'trait', name: 'reviewed', removeNotes: ['verdict'] },
  { operation: 'delete', name: 'bug' },
];

test('an edit leaves a config that loads, or the file as it was', async () => {
  const { call, project } = await fuzzedProject();
  const cases = fc.oneof(
    fc.tuple(fc.constant(GATED), fc.oneof(...CHANGES.map(damaged))),
    fc.tuple(mistyped(GATED), fc.constantFrom(...CHANGES)),
  );
  for (const [before, change] of fc.sample(cases, runs(100))) {
    project.setConfig(before);
    const { error } = await call('manage_schemas', change);
    const after = readFileSync(path.join(project.dir, '.taskorchestrator/config.yaml'), 'utf8');
    if (error) expect(after).toBe(before);
    else if (after !== before) expect(load(after).error, after).toBeUndefined();
  }
});

test("a root's config is stored or refused, and its items can still be read", async () => {
  const { call, ids, isSound } = await fuzzedProject();
  for (const configYaml of fc.sample(mistyped(GATED), runs(50))) {
    await call('manage_project_config', { operation: 'push', rootId: ids[0], configYaml });
    expect((await call('get_context', { itemId: ids[1] })).error).toBeUndefined();
  }
  await isSound();
});
