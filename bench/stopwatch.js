const processorMs = () => {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
};

/**
 * Gives a function that tells the milliseconds since now. Other processes lengthen the time on the clock, and our own
 * other threads that on the processor, so it is the lesser of the two.
 */
export function stopwatch() {
  const [clock, processor] = [performance.now(), processorMs()];
  return () => Math.min(performance.now() - clock, processorMs() - processor);
}
