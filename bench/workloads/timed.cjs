/** Prints the milliseconds that the work takes. */
exports.timed = (work) => {
  const began = performance.now();
  work();
  console.log(performance.now() - began);
};
