import { isKeptLog } from '../../checks/log.ts';
import type { Evidence } from '../../store/history/evidence.ts';
import type { Call } from '../call/call.ts';

/** The path of a run's log, for a caller on this machine, while the file is there. */
export const logFor = ({ caller, workspace }: Call, { log }: Pick<Evidence, 'log'>): string | undefined =>
  log && !caller.grant && isKeptLog(workspace.location, log) ? log : undefined;
