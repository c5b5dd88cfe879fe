import { posix } from 'node:path';
import type { Check, Config, QaThresholds } from '../rules/model/config.ts';
import { buildSchemas, buildTraits, checkRange } from './demands.ts';
import { emptyConfig } from './empty.ts';
import { buildFlows } from './flows.ts';
import { References } from './references.ts';
import type { Report } from './report.ts';
import type { CheckSettings, Settings } from './settings.ts';
import { mistyped, quoted } from './spelling.ts';

const DEFAULT_TIMEOUT_SECONDS = 600;

function mapOf<T, U>(section: Record<string, T> | undefined, build: (value: T, name: string) => U): Map<string, U> {
  return new Map(Object.entries(section ?? {}).map(([name, value]) => [name, build(value, name)]));
}

function variables(env: Record<string, string>, owner: string[], report: Report): Check['env'] {
  for (const [name, value] of Object.entries(env)) {
    const path = [...owner, 'env', name];
    const kind = owner[0] === 'checks' ? 'check' : 'command';
    if (!/^[a-z_][\w.-]*$/i.test(name))
      report.error(path, `${quoted(name)} cannot be the name of a variable.`, 'Use letters, digits and _.');
    else if (/^TASKORCH_/i.test(name))
      report.error(path, `A ${kind} cannot set ${name}: TASKORCH_ variables are taskorch's own.`, 'Remove it.');
    else if (value.includes('\0')) report.error(path, `The value of ${name} holds a NUL.`, 'Remove that character.');
  }
  return Object.keys(env).length ? { ...env } : undefined;
}

function guardedTests({ tests, changed_tests: answer }: CheckSettings, name: string, report: Report): Partial<Check> {
  const isAuto = (glob: string): boolean => glob.normalize('NFKC').toLowerCase() === 'auto';
  // Read as a glob, a mistyped `auto` would guard nothing.
  for (const glob of tests ?? [])
    if (!isAuto(glob) && !/[/\\*]/.test(glob) && mistyped(glob, new Set(['auto'])))
      report.error(
        ['checks', name, 'tests'],
        `The check ${quoted(name)} has ${quoted(glob)} as its tests. Did you mean "auto"?`,
        'Write "auto", or end the name of a folder with a slash.',
      );
  if (tests?.length)
    return {
      tests: tests.every(isAuto) ? 'auto' : tests.map((glob) => (isAuto(glob) ? 'auto' : glob)),
      changedTests: answer ?? 'explain',
    };
  if (answer)
    report.error(
      ['checks', name, 'changed_tests'],
      `The check ${quoted(name)} guards no tests, so changed_tests would do nothing.`,
      'Add "tests: auto".',
    );
  return {};
}

function check(settings: CheckSettings, name: string, report: Report): Check {
  const { run, cwd: written = '.', timeoutSeconds = DEFAULT_TIMEOUT_SECONDS, reuse, inputs, retries } = settings;
  const cwd = posix.normalize(written.replaceAll('\\', '/')).replace(/(?<=.)\/$/, '');
  if (/^(\/|[a-z]:|(~|\.\.)(\/|$))/i.test(cwd)) {
    const message = `The cwd ${quoted(written)} of the check ${quoted(name)} leaves the work directory.`;
    report.error(['checks', name, 'cwd'], message, 'Use a relative path inside the project, such as "web".');
  }
  const env = variables(settings.env ?? {}, ['checks', name], report);
  return {
    name,
    run,
    cwd,
    timeoutSeconds,
    ...(reuse === false && { reuse }),
    ...(inputs?.length && { inputs }),
    ...(env && { env }),
    ...(retries && { retries }),
    ...guardedTests(settings, name, report),
  };
}

/** A command that only a run starts. It is named by its place in the file, so that nobody takes it for a check. */
function runCommand(settings: CheckSettings, path: string[], report: Report): Check {
  const { run, timeoutSeconds = DEFAULT_TIMEOUT_SECONDS } = settings;
  const env = variables(settings.env ?? {}, path, report);
  return { name: path.join('.'), run, cwd: '.', timeoutSeconds, ...(env && { env }) };
}

function actors(settings: Settings, defaults: Config['actors'], report: Report): Config['actors'] {
  const section = settings.actor_authentication;
  const camel = (key: string): string => key.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
  const written = Object.entries(section?.verifier ?? {}).map(([key, value]) => [camel(key), value] as const);
  const verifier = { ...defaults.verifier, ...Object.fromEntries(written) };
  const { jwksPath, jwksUri, oidcDiscovery, didPattern, didAllowlist } = verifier;
  const hasKeys = Boolean(jwksPath || jwksUri || oidcDiscovery || didPattern || didAllowlist.length);
  const path = ['actor_authentication', 'verifier'];
  if (verifier.type === 'jwks' && !hasKeys) {
    const fix = 'Set jwks_path, jwks_uri, oidc_discovery, did_allowlist or did_pattern.';
    report.error(path, 'The jwks verifier has no source of keys.', fix);
  } else if (hasKeys && section?.verifier?.type === undefined) {
    report.warn(path, 'The verifier has keys but no type, so it verifies nothing.', 'Add "type: jwks".');
  }
  return {
    required: Boolean(section?.enabled || settings.actor_attribution?.required),
    degradedModePolicy: section?.degraded_mode_policy ?? defaults.degradedModePolicy,
    verifier,
  };
}

function qa({ qa: section }: Settings, report: Report): QaThresholds {
  checkRange(section?.descriptionLength?.min, section?.descriptionLength?.max, ['qa', 'descriptionLength'], report);
  const agents = mapOf(section?.agents, (range, name) => {
    checkRange(range.min, range.max, ['qa', 'agents', name], report);
    return { ...range };
  });
  return { ...section, agents };
}

/** Fills in the defaults, and reports what a JSON Schema cannot see: how the parts of the file fit together. */
export function buildConfig(settings: Settings, report: Report): Config {
  const defaults = emptyConfig();
  const references = new References(settings, report);
  const hooksOff = Object.entries(settings.hooks ?? {}).filter(([, on]) => !on);
  return {
    schemas: buildSchemas(settings, references),
    traits: buildTraits(settings, references),
    checks: mapOf(settings.checks, (written, name) => check(written, name, report)),
    runners: mapOf(settings.runners, (written, name) => runCommand(written, ['runners', name], report)),
    ...(settings.worktree_setup && { worktreeSetup: runCommand(settings.worktree_setup, ['worktree_setup'], report) }),
    flows: buildFlows(settings.flows ?? {}, references),
    confirmCascades: settings.cascade === 'confirm',
    landing: settings.landing !== 'off' && settings.landing !== false,
    pinGates: settings.pin_gates ?? false,
    hooksOff: new Set(hooksOff.map(([name]) => name.replaceAll('_', '-'))),
    onCascade: Object.fromEntries(
      mapOf(settings.on_cascade, (names, event) => references.checks(names, ['on_cascade', event])),
    ),
    resources: mapOf(settings.resources, (resource) => ({ defaultTtlSeconds: 3600, maxHolders: 1, ...resource })),
    noteLimits: settings.note_limits?.mode ?? defaults.noteLimits,
    statusLabels: new Map([...defaults.statusLabels, ...Object.entries(settings.status_labels ?? {})]),
    project: { ...settings.project },
    retrospective: { ...defaults.retrospective, ...settings.retrospective },
    actors: actors(settings, defaults.actors, report),
    independence: settings.independence?.mode ?? defaults.independence,
    agents: new Map(Object.entries(settings.agents ?? {}).map(([tag, agent]) => [tag.toLowerCase(), agent])),
    budget: { ...settings.budget },
    qa: qa(settings, report),
  };
}
