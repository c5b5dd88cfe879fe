/** How to get a text in full: a call of one of our tools, or a file to read. */
export type Fetch = { tool: string; args: Record<string, unknown> } | { file: string };

export interface Reference {
  source: string;
  fetch: Fetch;
}

export interface Part extends Reference {
  text: string;
  /** Stands for all of its kind, when too many are left out to name each. */
  kind?: Reference;
  /** Its share of a tight budget, where others have 1. */
  weight?: number;
  /** For a text whose opening may not be what matters most. */
  shorten?(text: string, length: number): string;
}
