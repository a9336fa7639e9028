// Inserts through a prepared statement, an index, a join and a JavaScript function: many calls in both directions.
const { timed } = require("./timed.cjs");

/** From about 60,000 on, the table outgrows SQLite's cache, and its pages go through the host. */
const ROWS = Number(process.argv[2]);

require("sql.js")().then(({ Database }) => {
  const db = new Database();
  db.create_function("shout", (text) => text.toUpperCase());
  timed(() => {
    db.run("CREATE TABLE t (id INTEGER PRIMARY KEY, name TEXT, weight REAL); BEGIN");
    const insert = db.prepare("INSERT INTO t VALUES (?, ?, ?)");
    for (let id = 0; id < ROWS; id++) insert.run([id, `name ${(id * 7919) % ROWS}`, Math.random()]);
    db.run("COMMIT; CREATE INDEX by_name ON t (name)");
    db.exec("SELECT count(*), avg(a.weight) FROM t a JOIN t b ON a.name = b.name GROUP BY a.id % 100");
    db.exec("SELECT shout(name) FROM t WHERE id % 10 = 0 ORDER BY weight");
  });
});
