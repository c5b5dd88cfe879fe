import { randomBytes } from 'node:crypto';
import { sha256 } from '../../rules/text/digest.ts';

export const LINK_MINUTES = 5;

/** The code of the sign-in link. Only its hash is kept, in memory, so no other process can make or find one. */
export class SignInLinks {
  private latest?: { hash: string; until: number };

  constructor(
    /** Whose session a link starts. */
    readonly person: string,
    /** Told of each session, by its token's id. */
    readonly announce: (tokenId: string) => void,
  ) {}

  /** A new code, which ends the one before. */
  issue(now = Date.now()): string {
    const code = randomBytes(24).toString('base64url');
    this.latest = { hash: sha256(code), until: now + LINK_MINUTES * 60_000 };
    return code;
  }

  /** True once, for a code that is still good. */
  spend(code: string, now = Date.now()): boolean {
    if (this.latest?.hash !== sha256(code) || this.latest.until <= now) return false;
    this.latest = undefined;
    return true;
  }
}
