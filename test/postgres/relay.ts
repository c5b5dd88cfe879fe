import { type AddressInfo, connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/** Stands before a loopback server. Once armed, it cuts the connection that sends the next COMMIT. */
export async function relayTo(url: string, cut: 'before the server has it' | 'before the answer' | 'for good') {
  const relay = { url, armed: false };
  const listener = createServer((near) => {
    const far = connect(Number(new URL(url).port), '127.0.0.1');
    let cutsAnswer = false;
    for (const socket of [near, far]) socket.on('error', () => {}).on('close', () => [near.destroy(), far.destroy()]);
    near.on('data', (data) => {
      if (relay.armed && data.includes('; COMMIT')) {
        relay.armed = false;
        cutsAnswer = true;
        if (cut === 'for good') listener.removeAllListeners('connection').on('connection', (late) => late.destroy());
        if (cut !== 'before the answer') return near.destroy();
      }
      far.write(data);
    });
    far.on('data', (data) => (cutsAnswer ? near.destroy() : near.write(data)));
  });
  await new Promise<void>((resolve) => listener.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void listener.close());
  relay.url = url.replace(/:\d+/, `:${(listener.address() as AddressInfo).port}`);
  return relay;
}
