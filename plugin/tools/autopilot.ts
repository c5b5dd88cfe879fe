import { findItem } from '../store/items/items.ts';
import { requireSoundConfig } from '../work/call/call.ts';
import { flag, integer, list, name, oneOf, text } from './frame/args.ts';
import { defineTool } from './frame/tool.ts';
import { checkNamed } from './run-checks.ts';

export const autopilot = defineTool({
  name: 'autopilot',
  description: 'Work and commit tasks test first.',
  effect: 'writes',
  args: {
    operation: oneOf(['start', 'next', 'complete', 'commit', 'status', 'abort']),
    itemId: name,
    dryRun: flag,
    maxAttempts: integer(1, 100),
    check: name,
    message: text(10_000),
    files: list(text(4096)),
  },
  required: ['operation', 'itemId'],
  operations: {
    start: ['itemId', 'dryRun', 'maxAttempts', 'check'],
    next: ['itemId'],
    complete: ['itemId'],
    commit: ['itemId', 'message', 'files'],
    status: ['itemId'],
    abort: ['itemId'],
  },
  readOperations: ['status'],
  async run(call, { operation, itemId, check = 'test', maxAttempts = 3, dryRun, ...rest }) {
    const { start, step, status, abort } = await import('../features/autopilot/operations.ts');
    const item = await call.read(async (tx) => {
      if (operation !== 'status' && operation !== 'abort') requireSoundConfig(tx, 'Checks');
      return findItem(tx.db, itemId);
    });
    if (operation === 'start') return start(call, item, checkNamed(call.loaded.config, check), maxAttempts, dryRun);
    if (operation === 'status') return status(call, item);
    return operation === 'abort' ? abort(call, item) : step(call, item, operation, rest);
  },
});
