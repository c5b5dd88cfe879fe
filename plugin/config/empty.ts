import type { Config, Flow } from '../rules/model/config.ts';

const BUILT_IN_FLOWS: Record<string, string[]> = {
  default_flow: [],
  rapid_prototype_flow: ['prototype', 'spike', 'experiment'],
  with_review_flow: ['security', 'compliance', 'audit'],
  hotfix_flow: ['hotfix'],
};

function ungated([name, tags]: [string, string[]]): [string, Flow] {
  return [name, { name, tags: [...tags], checks: [], approval: [], confirm: false, everyItem: false }];
}

/** The config of a project without a file: every default, and no gates. */
export function emptyConfig(): Config {
  return {
    schemas: new Map(),
    traits: new Map(),
    checks: new Map(),
    runners: new Map(),
    flows: new Map(Object.entries(BUILT_IN_FLOWS).map(ungated)),
    confirmCascades: false,
    landing: true,
    pinGates: false,
    hooksOff: new Set(),
    onCascade: {},
    resources: new Map(),
    noteLimits: 'warn',
    statusLabels: new Map(
      Object.entries({ start: 'in-progress', complete: 'done', block: 'blocked', cancel: 'cancelled' }),
    ),
    project: {},
    retrospective: { mode: 'nudge', dispatchThreshold: 3, cooldownMinutes: 30 },
    actors: {
      required: false,
      degradedModePolicy: 'accept-cached',
      verifier: {
        type: 'noop',
        algorithms: [],
        cacheTtlSeconds: 300,
        requireSubMatch: true,
        staleOnError: true,
        maxTokenLifetimeSeconds: 86400,
        allowInsecureUrl: false,
        didAllowlist: [],
        didStrictRelationship: true,
        didLooseKidMatch: true,
      },
    },
    independence: 'warn',
    agents: new Map(),
    budget: {},
    qa: { agents: new Map() },
  };
}
