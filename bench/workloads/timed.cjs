/** Prints the milliseconds that the work takes. With `--idle` it is left out, which shows what the rest takes. */
exports.timed = (work) => {
  const began = performance.now();
  if (!process.argv.includes("--idle")) work();
  console.log(performance.now() - began);
};
