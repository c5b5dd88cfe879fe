import { createHash } from 'node:crypto';

/** The SHA-256 of a value as JSON, by which a yes is tied to exactly what was shown. */
export const digestOf = (shown: unknown): string => createHash('sha256').update(JSON.stringify(shown)).digest('hex');
