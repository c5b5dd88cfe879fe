import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { taskorchInTerminal } from './cli.ts';

export const textIn = (place, file) => readFileSync(path.join(place.dir, file), 'utf8');

/** Ticks, in a project or a worktree, the boxes of the lines that start with these words. */
export function tick(place, file, ...starts) {
  place.write(
    file,
    starts.reduce((text, start) => text.replace(`[ ] ${start}`, `[x] ${start}`), textIn(place, file)),
  );
}

/** Tracks a plan as a person would. Gives the way to find an item's id by a word of its title. */
export async function track(project, server, file) {
  const { code, stderr } = await taskorchInTerminal(project, ['import', file, '--track']);
  expect(code, stderr).toBe(0);
  return async (query) => {
    const { items } = await server.call('query_items', { operation: 'search' });
    return items.find(({ title }) => title.includes(query)).id;
  };
}
