// Emscripten's glue, which reads its file and instantiates it in one step.
require("sql.js")().then(({ Database }) => {
  const [{ values }] = new Database().exec(`
    WITH RECURSIVE up(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM up WHERE n < 500)
    SELECT count(*), sum(n * n) FROM up WHERE n % 7 = 2`);
  console.log(values);
});
