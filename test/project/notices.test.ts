import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { NOTICES, notices } from '../../scripts/notices.mjs';

test('the bundle carries the licences of the libraries in the program and in the page, and of no build tool', () => {
  const text = readFileSync(path.join(import.meta.dirname, '../../dist', NOTICES), 'utf8');
  for (const name of ['yaml', 'pg-types', 'gpt-tokenizer', 'preact', '@dagrejs/dagre'])
    expect(text).toMatch(new RegExp(`^${name} \\d.*\\n\\n[^]{0,300}Copyright`, 'm'));
  expect(text).not.toMatch(/^(vitest|esbuild) \d/m);
});

test('a library with no licence text stops the build, by name', () => {
  const root = mkdtempSync(path.join(tmpdir(), 'taskorch-notices-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const folder = 'node_modules/outer/node_modules/@scope/bare';
  mkdirSync(path.join(root, folder), { recursive: true });
  writeFileSync(path.join(root, folder, 'package.json'), '{"name": "@scope/bare", "version": "1.0.0"}');
  expect(() => notices(root, [`${folder}/lib/index.js`])).toThrow('@scope/bare has no licence text');
});
