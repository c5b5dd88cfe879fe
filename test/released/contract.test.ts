import { expect, test } from 'vitest';
import { scratchFolder } from '../support/scratch.ts';
import { recordContract } from './contract.mjs';
import { breaches, replyFacts, schemaFacts } from './facts.mjs';
import { contractOf, releases } from './fixtures.mjs';

test('all that a release offered to programs is still there', async () => {
  const current = await recordContract({ folder: scratchFolder() });
  for (const release of releases()) {
    const found = breaches(contractOf(release), current);
    expect(found.length, `A program written for ${release} would break:\n${found.join('\n')}\n`).toBe(0);
  }
});

test('a reply may gain a field, but may not lose one or change its type', () => {
  const against = (reply) => breaches({ get: replyFacts({ items: [{ depth: 1 }] }) }, { get: replyFacts(reply) });
  expect(against({ items: [{ depth: 2, more: true }] })).toEqual([]);
  expect(against({ items: [{ level: 1 }] })).toEqual(['get lost items[].depth: number']);
  expect(against({ items: [{ depth: '1' }] })).toEqual(['get lost items[].depth: number']);
});

test('a tool may take more, but may not take less or demand more', () => {
  const tool = (values, required) => ({ tool: schemaFacts({ properties: { role: { enum: values } }, required }) });
  expect(breaches(tool(['work'], ['role']), tool(['work', 'review'], []))).toEqual([]);
  expect(breaches(tool(['work'], []), tool(['review'], ['role']))).toEqual([
    'tool lost role: "work"',
    'tool now has role: required',
  ]);
});
