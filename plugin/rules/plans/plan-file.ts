/** The readers below this folder may not import from it, so the shape of a plan is theirs and is passed on here. */
export * from './reading/plan-file.ts';
