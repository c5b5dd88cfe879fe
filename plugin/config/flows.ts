import type { Flow } from '../rules/model/config.ts';
import { approvalPoints } from './demands.ts';
import { emptyConfig } from './empty.ts';
import type { References } from './references.ts';
import type { FlowSettings } from './settings.ts';
import { quoted, spelled, suggestion } from './spelling.ts';

const BUILT_IN = [...emptyConfig().flows.keys()];

export const builtInFlow = (name: string): string | undefined => spelled(name, BUILT_IN);

/** A flow with no tags of its own may leave the `_flow` off a built-in name. */
export const flowName = (key: string, body: { tags?: unknown }): string =>
  builtInFlow(key) ?? (body.tags ? undefined : builtInFlow(`${key}_flow`)) ?? key;

/** The file's flows, over the built-in ones. */
export function buildFlows(written: Record<string, FlowSettings>, references: References): Map<string, Flow> {
  const { report } = references;
  const { flows } = emptyConfig();
  const defined = new Map<string, FlowSettings>();
  for (const [key, body] of Object.entries(written)) {
    const path = ['flows', key];
    const name = flowName(key, body);
    if (defined.has(name)) report.error(path, `The flow ${quoted(name)} is defined twice.`, 'Merge the two.');
    defined.set(name, body);
    const tags = body.tags?.map((tag) => tag.toLowerCase()) ?? flows.get(name)?.tags ?? [];
    if (tags.length === 0 && !BUILT_IN.includes(name)) {
      const message = `The flow ${quoted(key)} has no tags, so it would never apply.${suggestion(key, BUILT_IN)}`;
      report.error(path, message, 'Give it "tags:", or call it default_flow.');
    }
    flows.set(name, {
      name,
      tags: [...new Set(tags)],
      checks: references.checks(body.checks, [...path, 'checks']),
      approval: approvalPoints(body.approval),
      confirm: body.cascade === 'confirm',
      everyItem: body.every_item ?? false,
    });
  }

  // Tagging work `security` must never ask less of it than no tag, unless the file says so in words.
  const fallback = flows.get('default_flow');
  const review = flows.get('with_review_flow');
  if (fallback && review) {
    const own = defined.get('with_review_flow') ?? {};
    if (own.checks === undefined) review.checks = fallback.checks;
    if (own.approval === undefined) review.approval = fallback.approval;
    if (own.cascade === undefined) review.confirm = fallback.confirm;
    if (own.every_item === undefined) review.everyItem = fallback.everyItem;
  }
  return flows;
}
