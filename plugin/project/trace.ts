const tracing = process.env.TASKORCH_LOG?.toLowerCase() === 'debug';

/** One line on stderr, under `TASKORCH_LOG=debug`. */
export function trace(message: string): void {
  if (tracing) process.stderr.write(`taskorch [${performance.now().toFixed(1)} ms] ${message}\n`);
}
