import type { Verification } from '../../../rules/model/actor.ts';
import { isRecord } from '../../../rules/model/freeform.ts';
import { invalid } from '../../../rules/text/fault.ts';
import type { Workspace } from '../../call/workspace.ts';

/** Each may cost a fetch. */
const MAX_PROOFS = 100;

interface Claim {
  id: string;
  proof?: string;
  verification?: Verification;
}

/** The call's own actor, and those of the entries of a batch. */
const claimsIn = (args: object): Claim[] =>
  [args, ...Object.values(args).filter(Array.isArray).flat()].flatMap((entry: unknown) =>
    isRecord(entry) && isRecord(entry.actor) ? [entry.actor as unknown as Claim] : [],
  );

/** Replaces each proof in a call's parsed arguments with what was found of it. It may fetch, so hold no lock. */
export async function verifyActors(workspace: Workspace, args: object): Promise<void> {
  const claims = claimsIn(args);
  if (claims.length === 0) return;
  const { verifier, degradedModePolicy } = (await workspace.config()).config.actors;
  if (verifier.type === 'noop') return;
  const alike = new Map<string, Claim[]>();
  for (const claim of claims) {
    claim.verification = { status: 'absent' };
    const key = JSON.stringify([claim.id, claim.proof]);
    if (claim.proof) alike.set(key, [...(alike.get(key) ?? []), claim]);
  }
  if (alike.size === 0) return;
  if (alike.size > MAX_PROOFS) throw invalid(`A call takes at most ${MAX_PROOFS} different proofs. Split it.`);
  const { verifyProof } = await import('./verify.ts');
  await Promise.all(
    [...alike.values()].map(async (group) => {
      const [{ id, proof = '' }] = group as [Claim];
      const { verification, did = id } = await verifyProof(proof, id, verifier, workspace.location.home);
      const known = degradedModePolicy === 'accept-self-reported' ? id : did;
      for (const claim of group) Object.assign(claim, { id: known, proof: undefined, verification });
    }),
  );
}
