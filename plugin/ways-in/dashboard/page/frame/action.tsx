import { useState } from 'preact/hooks';
import { messageOf } from '../../../../rules/text/fault.ts';
import { tool } from './api.ts';

export interface Action {
  busy: boolean;
  error?: string;
  run(work: () => Promise<unknown>): Promise<void>;
}

/** One write at a time, with the words of its refusal. */
export function useAction(): Action {
  const [state, setState] = useState<{ busy: boolean; error?: string }>({ busy: false });
  return {
    ...state,
    async run(work) {
      if (state.busy) return;
      setState({ busy: true });
      try {
        await work();
        setState({ busy: false });
      } catch (error) {
        setState({ busy: false, error: messageOf(error) });
      }
    },
  };
}

/** A batch of one entry, whose failure is thrown. */
export async function write<Reply>(name: string, args: object): Promise<Reply> {
  const reply = await tool<Reply & { failures?: { error: string }[] }>(name, args);
  if (reply.failures?.[0]) throw new Error(reply.failures[0].error);
  return reply;
}

export const Refusal = ({ of: { error } }: { of: Action }) =>
  error ? (
    <p class="notice notice-danger item-refusal" role="alert">
      {error}
    </p>
  ) : null;
