import { changeId } from '../text/digest.ts';
import type { ItemState } from './state.ts';

/** Format 1 kept sentences where format 2 keeps ids: "approval at finish" is now `approval:finish`. It took no bases. */
export function stateInFormat2({ ...state }: ItemState): ItemState {
  if (state.passed)
    state.passed = state.passed.map((name) =>
      name
        .replace(/^check /, 'checks:')
        .replace(/^approval at /, 'approval:')
        .replace(/^resource /, 'resources:'),
    );
  if (state.workdir) state.baseless = true;
  if (state.wanted) state.wanted = changeId(state.wanted);
  if (state.permit?.change) state.permit = { ...state.permit, change: changeId(state.permit.change) };
  return state;
}
