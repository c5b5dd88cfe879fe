import { join } from 'node:path';
import { parse } from 'yaml';
import { readOptional } from '../../config/optional-file.ts';
import { asYaml } from '../../config/text.ts';
import { isRecord } from '../../rules/model/freeform.ts';
import { messageOf } from '../../rules/text/fault.ts';
import { clip } from '../../rules/text/text.ts';

interface Route {
  tags: string[];
  agent: string;
}

/** v2's routing of tags to agents, with the routes in order of priority. */
export interface AgentMapping {
  routes: Route[];
  warning?: string;
}

const tagsIn = (value: unknown): string[] =>
  (Array.isArray(value) ? value : typeof value === 'string' ? value.split(',') : []).map((tag) =>
    String(tag).trim().toLowerCase(),
  );

function routeIn(entry: unknown): Route | undefined {
  if (!isRecord(entry) || typeof entry.agent !== 'string') return undefined;
  const route = { tags: tagsIn(entry.task_tags), agent: entry.agent.trim() };
  return route.tags.length && route.agent && route.agent.length <= 200 ? route : undefined;
}

function interpret(file: string, settings: unknown): AgentMapping {
  if (settings === null) return { routes: [] };
  if (!isRecord(settings) || !Array.isArray(settings.tagMappings))
    return { routes: [], warning: `${file} is ignored: it needs tagMappings, a list of task_tags and agent.` };
  const ranks = new Map(tagsIn(settings.tagPriority).map((tag, at) => [tag, at]));
  const rank = ({ tags }: Route): number =>
    tags.reduce((best, tag) => Math.min(best, ranks.get(tag) ?? best), Number.MAX_SAFE_INTEGER);
  const routes = settings.tagMappings.map(routeIn);
  const bad = routes.indexOf(undefined);
  return {
    routes: routes.filter((route) => route !== undefined).sort((a, b) => rank(a) - rank(b)),
    warning: bad < 0 ? undefined : `${file}: tagMappings[${bad}] is ignored. Give it task_tags and an agent.`,
  };
}

export function readAgentMapping(home: string, file: string): AgentMapping {
  const { text = '', problem } = readOptional(join(home, file));
  if (problem) return { routes: [], warning: `${file} ${problem}` };
  try {
    return interpret(file, parse(asYaml(text), { merge: true, logLevel: 'error' }));
  } catch (error) {
    const [cause = ''] = messageOf(error).split(/:?\n/);
    return { routes: [], warning: `${file} is ignored until its YAML is fixed: ${clip(cause, 160)}` };
  }
}
