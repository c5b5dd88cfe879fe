import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CONFIG_SHAPE, resolved, type Shape } from '../../plugin/config/shape.ts';
import { clean } from './load.ts';

const read = (file: string): string => readFileSync(new URL(`../../${file}`, import.meta.url), 'utf8');
const page = read('docs/config.md');

function keysOf(shape: Shape): [string, Shape][] {
  const { properties = {}, items, additionalProperties } = resolved(shape);
  const inner = [...Object.values(properties), items, additionalProperties];
  return [...Object.entries(properties), ...inner.flatMap((child) => (typeof child === 'object' ? keysOf(child) : []))];
}

test('the page names every key of the JSON Schema', () => {
  const keys = keysOf(CONFIG_SHAPE).map(([key]) => key);
  expect(keys).toContain('did_pattern');
  expect(keys.filter((key) => !page.includes(`\`${key}\``))).toEqual([]);
});

test('editors have a description of every key', () => {
  expect(keysOf(CONFIG_SHAPE).filter(([, shape]) => !(shape.description ?? resolved(shape).description))).toEqual([]);
});

test("the page's example and this repository's own config load", () => {
  expect(clean(/```yaml\n(.*?)```/s.exec(page)?.[1] ?? '').schemas.has('bug-fix')).toBe(true);
  expect(clean(read('.taskorchestrator/config.yaml')).checks.get('test')?.run).toBe('npm test');
});
