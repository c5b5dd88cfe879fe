import pg from 'pg';

const RECONNECT_MS = 250;

/** Listens on a connection of its own. It also calls back whenever it has connected, as news may have been missed. */
export function listen(config: pg.ClientConfig, channel: string, onChange: () => void): () => void {
  let client: pg.Client | undefined;
  let timer: NodeJS.Timeout | undefined;
  const hangUp = (): void => {
    clearTimeout(timer);
    client?.end().catch(() => undefined);
    client = undefined;
  };
  function connect(): void {
    const own = new pg.Client(config);
    client = own;
    const again = (): void => {
      if (client !== own) return;
      hangUp();
      timer = setTimeout(connect, RECONNECT_MS).unref();
    };
    const tell = (): void => {
      if (client === own) onChange();
    };
    own.on('error', again).on('end', again).on('notification', tell);
    own
      .connect()
      .then(() => own.query(`LISTEN "${channel}"`))
      .then(tell, again);
  }
  connect();
  return hangUp;
}
