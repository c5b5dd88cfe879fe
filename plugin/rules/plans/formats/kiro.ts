/** Kiro's `tasks.md`: `- [ ] 2. Text` and its child `- [ ] 2.1 Text`, in order or in waves. */
import { isRecord } from '../../model/freeform.ts';
import { clip, some } from '../../text/text.ts';
import { numbered, phaseHeading } from '../reading/labels.ts';
import type { Line } from '../reading/lines.ts';
import { below, type Link, type Node, proseOf, type Reading } from '../reading/node.ts';
import { chain, exitsOf, gathered, inFileOrder, join } from '../reading/order.ts';
import { type Label, outlineOf } from '../reading/outline.ts';
import { statedLinks } from '../reading/stated-links.ts';
import { tagTestFirst } from '../reading/test-first.ts';

export const REQUIREMENTS = /[_*](?:Validates: )?Requirements?:? /;

function task(text: string): Label {
  const { id, title } = numbered(text);
  return { id, title: title.replace(/^\(P\) | \(P\)$/, ''), parallel: /^\(P\) | \(P\)$/.test(title) };
}

/** The ids in each wave of the dependency graph, if the plan has one. */
function wavesIn(lines: Line[], warnings: string[]): string[][] {
  const at = lines.findLastIndex(({ heading }) => /dependency graph/i.test(heading?.text ?? ''));
  const rest = at < 0 ? [] : lines.slice(at + 1);
  const end = rest.findIndex(({ heading }) => heading);
  const blocks = rest.slice(0, end < 0 ? undefined : end).flatMap(({ quoted, text }) => (quoted ? text : []));
  const json = blocks
    .join('\n')
    .split(/^[ \t]*(?:```|~~~).*$/m)
    .find((block) => block.includes('"waves"'));
  if (!json) return [];
  try {
    return (JSON.parse(json) as { waves: unknown[] }).waves.map((wave) =>
      ((isRecord(wave) ? wave.tasks : wave) as unknown[]).map(String),
    );
  } catch {
    warnings.push(`The waves under line ${at + 1} can't be read as lists of task ids, so the tasks run in file order.`);
    return [];
  }
}

/** A task in no wave, such as a checkpoint, waits for what stands before it. The waves don't wait for it. */
function placeTheRest(node: Node, inWaves: Set<Node>, links: Link[]): void {
  let before: Node[] = [];
  for (const child of node.children) {
    if (inWaves.has(child)) placeTheRest(child, inWaves, links);
    else {
      inFileOrder(child, links);
      join(links, child.optional ? before.slice(-1) : before, [child], false);
      if (!child.optional) before = [];
    }
    for (const exit of exitsOf(child)) before.push(exit);
  }
}

function inWaveOrder(root: Node, waves: string[][], links: Link[], warnings: string[]): Link[] {
  const byId = new Map(below(root).map((node) => [node.id, node]));
  const unknown = waves.flat().flatMap((id) => (byId.has(id) ? [] : clip(id, 20)));
  if (unknown.length) warnings.push(`The waves name tasks that the plan does not have: ${some(unknown)}.`);
  const stages = waves.map((ids) => ids.flatMap((id) => byId.get(id) ?? []));
  chain(links, stages.map(gathered), true);
  const inWaves = new Set(stages.flat());
  for (const { parent } of inWaves) if (parent) inWaves.add(parent);
  placeTheRest(root, inWaves, links);
  return links;
}

export function readKiro(lines: Line[]): Reading {
  const root = outlineOf(lines, { box: task, heading: phaseHeading, dash: 'begun' });
  const [only, second] = root.children;
  if (only?.kind === 'group' && !second) {
    // "## Tasks" would be a second item for the whole plan.
    root.children = only.children;
    root.body = root.body.concat(only.body);
    for (const child of root.children) child.parent = root;
  }
  for (const node of below(root)) {
    const named = proseOf(node).flatMap((text) => text.split(REQUIREMENTS)[1]?.match(/\d+(?:\.\d+)?/g) ?? []);
    node.specRefs = [...new Set(named)];
    if (node.parent?.optional) node.optional = true;
  }
  tagTestFirst(root);
  const warnings: string[] = [];
  const stated = statedLinks(root, lines, warnings);
  const waves = wavesIn(lines, warnings);
  const links = waves.length ? inWaveOrder(root, waves, stated, warnings) : inFileOrder(root, stated);
  return { root, links, warnings };
}
