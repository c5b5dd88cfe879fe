/** Thrown in a transaction that needs something slow, such as a check or a person. See `Call.write`. */
export class Pause {
  readonly serve: () => Promise<unknown>;

  constructor(serve: () => Promise<unknown>) {
    this.serve = serve;
  }
}
