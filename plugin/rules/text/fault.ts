export type FaultCode =
  | 'VALIDATION_ERROR'
  | 'RESOURCE_NOT_FOUND'
  | 'CONFLICT_ERROR'
  | 'DATABASE_ERROR'
  | 'CONFIG_ERROR'
  | 'FORBIDDEN'
  | 'CANCELLED'
  | 'INTERNAL_ERROR';

/** Whether the same call can succeed later: never, after a wait, or once load has dropped. */
export type FaultKind = 'permanent' | 'transient' | 'shedding';

/** An expected failure, whose message names the cause and the fix. Any other error is a bug. */
export class Fault extends Error {
  readonly code: FaultCode;
  readonly kind: FaultKind;
  /** Fields for a program to read, beside the message, in a batch's `failures`. */
  details?: object;

  constructor(code: FaultCode, message: string, kind: FaultKind = 'permanent') {
    super(message);
    this.code = code;
    this.kind = kind;
  }
}

export const invalid = (message: string): Fault => new Fault('VALIDATION_ERROR', message);
export const notFound = (message: string): Fault => new Fault('RESOURCE_NOT_FOUND', message);
export const conflict = (message: string): Fault => new Fault('CONFLICT_ERROR', message);

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
