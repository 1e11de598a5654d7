const pollMs = 100;

/** Runs `stop` when the process is told to end, and then ends it, whatever timers the application has left. */
export function onStop(stop: () => Promise<void>): void {
  let stopping = false;
  // Under npm, one Ctrl-C can arrive twice, so a second signal must not cut the first short.
  const end = (): void => {
    if (!stopping) stop().then(() => process.exit(0));
    stopping = true;
  };
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, end);

  // npm hands a signal to the shell that runs its script. Debian's shell then dies without passing it on.
  if (/\bdiptych\b[^&]*$/.test(process.env.npm_lifecycle_script ?? '')) {
    const shell = process.ppid;
    setInterval(() => process.ppid !== shell && end(), pollMs).unref();
  }
}
