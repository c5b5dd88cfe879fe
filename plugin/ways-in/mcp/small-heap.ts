/**
 * By default V8 lets a busy process's heap grow to several times what it holds: some 30 MiB here, for no gain in speed.
 * Not for the start: once a flag has changed, Node can't use the compiled code of its own modules.
 */
export async function keepHeapSmall(): Promise<void> {
  const { setFlagsFromString } = await import('node:v8');
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--heap-growing-percent=20');
  setFlagsFromString('--optimize-for-size');
}
