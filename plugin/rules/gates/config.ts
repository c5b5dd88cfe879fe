import { hasLeased } from '../model/state.ts';
import type { Gate } from './gate.ts';
/** While the config has an error its gates are unknown, so nothing is finished, and no lease is guessed at. */
export const config: Gate<'config', { configError?: string }, string> = {
  id: 'config',
  judge: ({ item, configError }, { to, cause, forward }) =>
    (forward || cause === 'cancel' || (to === 'work' && hasLeased(item))) && configError,
  fields: () => ({ errorCode: 'config_error' }),
  waitingOn: (error) => ({ config: error }),
  forAgent: (error) => [`The config has an error, so nothing moves forward. ${error}`],
  forPerson: (error) => [{ kind: 'project', text: `the config has an error: ${error}` }],
};
