/** Who may call. `agent` is the host's word on it; `id` is only typed. */
export const ACTORS = {
  worker: { id: 'worker', agent: 'first' },
  alias: { id: 'alias', agent: 'first' },
  reviewer: { id: 'reviewer', agent: 'second' },
  namesake: { id: 'worker', agent: 'third' },
  unvouched: { id: 'unvouched' },
  nobody: undefined,
};

export const isAnother = (author, worker) =>
  author.id !== worker.id && (!worker.agent || (Boolean(author.agent) && author.agent !== worker.agent));

export const signature = (actor) =>
  actor && { actor: { id: actor.id, kind: 'subagent' }, origin: actor.agent && { session: 'one', agent: actor.agent } };

/** The call as a batch in which only another entry, one that can't apply, names an actor. */
export function behindDecoy(tool, args) {
  const decoy = { itemId: 'ffffffff', actor: { id: 'decoy', kind: 'subagent' } };
  if (tool === 'advance_item') return { transitions: [args, { ...args, ...decoy }] };
  return args.notes ? { ...args, notes: [...args.notes, { ...args.notes[0], ...decoy }] } : args;
}
