// A program that uses SQLite as Wasm, from the package sql.js. docs/monitoring.md runs it under `whamm exec`.
require("sql.js")().then(({ Database }) => {
  const db = new Database();
  db.run("CREATE TABLE squares (n, square)");
  for (let n = 0; n < 1000; n++) db.run("INSERT INTO squares VALUES (?, ?)", [n, n * n]);
  console.log(db.exec("SELECT sum(square) FROM squares")[0].values[0][0]);
});
