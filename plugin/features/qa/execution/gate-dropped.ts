import type { Entry } from '../../../rules/history/entry.ts';
import { lostGatesOf } from '../../../rules/model/state.ts';
import { isParent } from '../../../rules/policy/policy.ts';
import { clip, some } from '../../../rules/text/text.ts';
import type { Finding } from '../finding.ts';
import type { Trail, Trails } from './trail.ts';

/** The places in the config, as `configGates` names them, whose gates fell on this item. */
function placesOf({ item, policy, setting }: Trail, finish: Entry<'moved'>, dropped: string[]): string[] {
  const { schema } = finish.detail;
  const tags = [...setting.tags, ...item.tags].map((tag) => tag.toLowerCase());
  // A schema or a flow that is gone can be known only by the type or the tag that chose it.
  const schemas = [schema ?? 'default', item.type, ...(schema && schema !== 'default' ? [] : item.tags)];
  const flows = [
    ...policy.flows.map(({ name }) => `flow ${name}`),
    ...dropped.flatMap((gate) =>
      tags.some((tag) => gate.endsWith(`: tag ${tag}`)) ? gate.slice(0, gate.indexOf(': ')) : [],
    ),
  ].filter(
    (place) =>
      isParent(item) ||
      !setting.covered ||
      dropped.includes(`${place}: every_item`) ||
      policy.flows.some(({ name, everyItem }) => everyItem && place === `flow ${name}`),
  );
  return [
    ...schemas.flatMap((name) => (name ? `schema ${name}` : [])),
    ...item.traits.map((name) => `trait ${name}`),
    ...flows,
  ];
}

function lostBy(trail: Trail, finish: Entry<'moved'>, change: Entry<'config'>): string[] {
  const dropped = change.detail.dropped ?? [];
  const places = placesOf(trail, finish, dropped);
  const passed = finish.detail.gates ?? [];
  const approved = passed.includes('approval at finish');
  return dropped.filter((entry) => {
    if (entry === 'cascade: confirm') return isParent(trail.item) && !approved;
    if (entry === 'independence: reject') return passed.some((gate) => gate.includes('(independent of '));
    const split = entry.indexOf(': ');
    const [place, gate] = [entry.slice(0, split), entry.slice(split + 2)];
    if (place.startsWith('check ')) return passed.includes(place);
    if (!places.includes(place) || gate.startsWith('tag ')) return false;
    if (gate === 'cascade confirm') return isParent(trail.item) && !approved;
    if (gate === 'every_item') return !isParent(trail.item) && trail.setting.covered;
    // A gate that it passed after all was put back or moved. A length can be weakened and keep its name.
    return gate.endsWith('Length)') || !passed.includes(gate);
  });
}

export function gateDropped(trail: Trail, { drops }: Trails): Finding[] {
  const { finish, entries } = trail;
  if (!finish) return [];
  const born = entries[0]?.n ?? finish.n;
  const lost = drops
    .filter(({ n, detail }) => n > born && n < finish.n && detail.previous !== finish.config)
    .flatMap((change) => lostBy(trail, finish, change));
  // The finish itself compared its gates with those of its start, which needs no entry of the config.
  lost.push(...(lostGatesOf(trail.item) ?? []).filter((gate) => !lost.some((known) => known.includes(gate))));
  if (lost.length === 0) return [];
  return [
    {
      rule: 'gate-dropped',
      severity: 'ALERT',
      found: clip(`Finished after the config lost ${some([...new Set(lost)])}`, 400),
      expected: 'The gates that it was made with',
      fix: 'Ask the user if that was meant; if not, restore the gate and reopen the item',
    },
  ];
}
