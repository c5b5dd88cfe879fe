export { gitEnvironment } from '../project/git-environment.ts';

export const withSettings = (...settings: string[]): string[] => settings.flatMap((setting) => ['-c', setting]);

/** Overrides each setting that lets git overlook a change. */
export const WATCHFUL = withSettings(
  'core.fsmonitor=false',
  'core.trustctime=true',
  'core.checkStat=default',
  'core.ignoreStat=false',
  'core.untrackedCache=false',
);

/** The product's own logs and store, which change with every move and are no part of the work. */
export const isOwnFile = (path: string): boolean =>
  /(^|\/)(\.claude\/metrics\/|\.taskorchestrator\/tasks\.db[^/]*$)/.test(path);
