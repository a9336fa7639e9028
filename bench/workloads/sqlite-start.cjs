// Loads sql.js, from the module that is named or else its own, and asks one short query.
const [, , path] = process.argv;

require("sql.js")(path && { locateFile: () => path }).then(({ Database }) => {
  const [{ values }] = new Database().exec(`
    WITH RECURSIVE up(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM up WHERE n < 500)
    SELECT count(*), sum(n * n) FROM up WHERE n % 7 = 2`);
  console.log(values);
});
