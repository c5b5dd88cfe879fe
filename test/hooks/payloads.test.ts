import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import registration from '../../hooks/hooks.json' with { type: 'json' };
import { eventsIn } from '../../plugin/ways-in/hooks/cascade/events.ts';
import { taskorch } from '../support/cli.ts';
import { scratchProject } from '../support/scratch.ts';

const fixture = (name: string) =>
  readFileSync(join(import.meta.dirname, `../fixtures/hook-payloads/PostToolUse.mcp-${name}.json`), 'utf8');

test.each(['after-transition', 'cascade-logger', 'flow-gate', 'auto-progress'])(
  '%s prints and writes nothing where there is no cascade',
  async (name) => {
    const project = scratchProject();
    const before = readdirSync(project.dir, { recursive: true });
    for (const stdin of [fixture('structured'), fixture('text')]) {
      expect(await taskorch(project, ['hook', name], { stdin })).toEqual({ code: 0, stdout: '', stderr: '' });
    }
    expect(readdirSync(project.dir, { recursive: true })).toEqual(before);
  },
);

test("a payload that can't be used exits 0 and says why", async () => {
  const project = scratchProject();
  for (const stdin of ['', '{', '[]', 'null', '{}', fixture('oversize'), '{"tool_response":{"cascadeEvents":[7]}}']) {
    const outcome = await taskorch(project, ['hook', 'after-transition'], { stdin });
    expect(outcome).toEqual({ code: 0, stdout: '', stderr: expect.stringMatching(/^taskorch hook: .+\n$/) });
  }
});

test('an unknown hook is a wrong call', async () => {
  const { code, stderr } = await taskorch(scratchProject(), ['hook', 'flow-gat']);
  expect(code).toBe(2);
  expect(stderr).toContain('flow-gate');
});

test("events in an item's metadata are not events", () => {
  const metadata = { cascadeEvents: [{ event: 'all_tasks_complete', targetId: 'abcd' }] };
  expect(eventsIn({ tool_response: JSON.stringify({ items: [{ metadata }] }) })).toEqual([]);
});

test('the matcher takes the tools that cascade, under both of their names', () => {
  const matcher = new RegExp(registration.hooks.PostToolUse[0].matcher);
  for (const prefix of ['mcp__task-orchestrator__', 'mcp__plugin_task-orchestrator_task-orchestrator__']) {
    for (const tool of ['advance_item', 'complete_tree', 'manage_items', 'create_work_tree'])
      expect(prefix + tool).toMatch(matcher);
    expect(`${prefix}query_items`).not.toMatch(matcher);
  }
});

const anything = fc.jsonValue({ maxDepth: 2, stringUnit: 'binary' });
const word = fc.oneof(fc.string({ unit: 'binary', minLength: 1 }), fc.constant('all_tasks_complete'), anything);
const events = fc.array(
  fc.record({
    event: word,
    targetId: word,
    targetName: word,
    flow: word,
    applied: anything,
    handlerFailures: anything,
  }),
);
const reply = fc.oneof(
  anything,
  fc.record({ cascadeEvents: fc.oneof(events, anything) }),
  fc.record({ results: fc.array(fc.record({ cascadeEvents: events }), { maxLength: 3 }) }),
);
const payloads = fc.record({
  cwd: fc.oneof(fc.constant('no\0such folder'), fc.integer(), fc.constant(null)),
  tool_input: fc.oneof(anything, fc.record({ transitions: anything, workdir: anything })),
  tool_response: fc.oneof(
    reply,
    reply.map((value) => JSON.stringify(value)),
    reply.map((value) => [{ type: 'text', text: JSON.stringify(value) }]),
  ),
});

test('fuzz: any payload gives well-formed events', () => {
  const silenced = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => silenced.mockRestore());
  const wellFormed = (event) => [event.event, event.targetId, event.targetName].every((f) => typeof f === 'string');
  fc.assert(
    fc.property(payloads, (payload) => eventsIn(payload).every(wellFormed)),
    { seed: 1, numRuns: 1000 },
  );
});

test('fuzz: no payload crashes the hook or closes an item', async () => {
  const project = scratchProject();
  await taskorch(project, ['call', 'manage_items', '{"operation":"create","items":[{"title":"Open"}]}']);
  for (const payload of fc.sample(payloads, { seed: 2, numRuns: 25 })) {
    const outcome = await taskorch(project, ['hook', 'after-transition'], { stdin: JSON.stringify(payload) });
    expect(outcome.code).toBe(0);
    expect(outcome.stderr).not.toMatch(/Cannot read|is not a function|is not iterable|\n\s+at /);
    if (outcome.stdout) expect(JSON.parse(outcome.stdout).decision).toBeUndefined();
  }
  const { stdout } = await taskorch(project, ['call', 'query_items', '{"operation":"search"}']);
  expect(JSON.parse(stdout).items).toMatchObject([{ title: 'Open', role: 'queue' }]);
});
