import { createHash } from 'node:crypto';

export const sha256 = (text: string): string => createHash('sha256').update(text).digest('hex');

/** The SHA-256 of a value as JSON, by which a yes is tied to exactly what was shown. */
export const digestOf = (shown: unknown): string => sha256(JSON.stringify(shown));

/** The id of a change that gets round a gate. */
export const changeId = (wording: string): string => sha256(wording).slice(0, 16);
