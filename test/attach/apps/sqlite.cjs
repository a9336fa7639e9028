// Emscripten's glue, which reads its file and instantiates it in one step.
// It names its database at random, and the length of that name changes the count.
Math.random = () => 0.5;
require("sql.js")().then(({ Database }) => {
  const [{ values }] = new Database().exec(`
    WITH RECURSIVE up(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM up WHERE n < 500)
    SELECT count(*), sum(n * n) FROM up WHERE n % 7 = 2`);
  console.log(values);
});
