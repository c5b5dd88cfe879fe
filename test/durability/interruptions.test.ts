import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { ended, gatedBy, held } from '../support/gated-check.ts';
import { serve } from '../support/server.ts';

test('a move made while the config is half saved still meets its gates', async () => {
  const head = 'work_item_schemas:\n  task:\n    notes:\n      - key: plan\n        role: queue\n';
  const whole = `${head}        required: true\n`;
  const server = await serve(whole);
  const id = await server.create({ type: 'task' });
  for (const partial of ['', head.slice(0, 40), head]) {
    server.project.setConfig(partial);
    const move = server.advance(id, 'start');
    await sleep(100);
    server.project.setConfig(whole);
    expect(await move).toMatchObject({ applied: false, error: expect.stringContaining('plan') });
  }
});

test('a check that reads stdin, floods its output, has a child and hangs is ended, and the server goes on', async () => {
  const run = 'cat; sleep 600 & echo $! > "$HOME/child"; yes flood';
  const server = await serve(gatedBy(run, { check: { timeoutSeconds: 1 } }));
  const id = await server.create({ type: 'task' });
  const move = server.advance(id, 'complete');
  const child = await held(server.project);
  // Were the check reading the server's own stdin, it would swallow this call.
  await server.create();
  const refusal = JSON.stringify(await move);
  expect(refusal).toContain('Stopped after 1 s');
  expect(refusal.length).toBeLessThan(10_000);
  await ended(child);
  expect((await server.get(id)).role).toBe('queue');
});
