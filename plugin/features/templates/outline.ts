import { afterNeeds } from '../../rules/model/order.ts';
import { didYouMean } from '../../rules/text/nearest.ts';
import { type Problems, quoted } from './problems.ts';
import type { Task } from './types.ts';

const MAX_LINKS = 5000;
const MAX_CYCLES = 10;

/** How a template's tasks stand to each other, by path. */
interface Outline {
  parents: Map<string, string | undefined>;
  links: { from: string; to: string }[];
}

function parentOf(path: string, paths: Set<string>): string | undefined {
  for (let end = path.lastIndexOf('/'); end > 0; end = path.lastIndexOf('/', end - 1))
    if (paths.has(path.slice(0, end))) return path.slice(0, end);
  return undefined;
}

/** The shortest way from one moment to another, last step first. */
function wayBack(from: string, to: string, needs: Map<string, string[]>): string[] {
  const cameFrom = new Map<string, string | undefined>([[from, undefined]]);
  for (const moment of cameFrom.keys())
    for (const next of needs.get(moment) ?? []) if (!cameFrom.has(next)) cameFrom.set(next, moment);
  const way: string[] = [];
  for (let at: string | undefined = to; at; at = cameFrom.get(at)) way.push(at);
  return way;
}

/** Cycles as work/cycles.ts sees them, through parents too, but all of them and before anything is made. */
function cyclesIn({ parents, links }: Outline): string[][] {
  const needs = new Map<string, string[]>();
  for (const [path, parent] of parents) {
    needs.set(`start ${path}`, parent ? [`start ${parent}`] : []);
    needs.set(`finish ${path}`, [`start ${path}`]);
  }
  for (const [path, parent] of parents) if (parent) needs.get(`finish ${parent}`)?.push(`finish ${path}`);
  for (const { from, to } of links) needs.get(`start ${to}`)?.push(`finish ${from}`);

  const cycles: string[][] = [];
  const passed = new Set<string>();
  for (const moment of afterNeeds([...needs.keys()], (node) => needs.get(node) ?? [])) {
    const ahead = needs.get(moment)?.find((need) => !passed.has(need));
    passed.add(moment);
    if (!ahead || cycles.length >= MAX_CYCLES) continue;
    const paths = [...wayBack(ahead, moment, needs), moment].map((step) => step.slice(step.indexOf(' ') + 1));
    cycles.push(paths.filter((path, at) => path !== paths[at - 1]));
  }
  return cycles;
}

export function outlineOf(tasks: Task[], problems: Problems): Outline {
  const paths = new Set<string>();
  for (const { path } of tasks) {
    if (paths.has(path)) problems.add(`The path ${quoted(path)} is used twice. Give each task its own.`);
    paths.add(path);
  }
  const outline: Outline = { parents: new Map([...paths].map((path) => [path, parentOf(path, paths)])), links: [] };
  // Finding the nearest of many long paths is slow, so only the first few get a hint.
  let hints = 3;
  const hint = (path: string): string => (hints-- > 0 ? didYouMean(path, paths) : '');
  for (const { path: to, dependencies } of tasks) {
    for (const from of new Set(dependencies)) {
      // A task belongs to its ancestors and waits for its descendants as it is.
      const implied = to.startsWith(`${from}/`) || from.startsWith(`${to}/`);
      if (from === to) problems.add(`${quoted(to)} depends on itself, which is a cycle. Remove that dependency.`);
      else if (!paths.has(from))
        problems.add(`${quoted(to)} depends on ${quoted(from)}, which is no task's path.${hint(from)}`);
      else if (!implied && outline.links.push({ from, to }) > MAX_LINKS)
        problems.stop(`It has over ${MAX_LINKS} dependencies. Group tasks, and let the groups depend on each other.`);
    }
  }
  for (const cycle of cyclesIn(outline))
    problems.add(`A dependency must go from this cycle, in which each holds up the next: ${cycle.join(' -> ')}.`);
  return outline;
}
