// A table that SQL fills, an index, a join and a sort: few calls, and much work between them.
const { timed } = require("./timed.cjs");

require("sql.js")().then(({ Database }) => {
  const db = new Database();
  db.create_function("shout", (text) => text.toUpperCase());
  // Its files are the host's, so with a small cache this would measure the recording of a gigabyte of reads.
  db.run("PRAGMA cache_size = -200000; PRAGMA temp_store = MEMORY");
  timed(() => {
    db.run(`CREATE TABLE t AS WITH RECURSIVE up(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM up WHERE id < 500000)
      SELECT id, 'name ' || (id * 7919 % 500000) AS name, random() AS weight FROM up`);
    db.run("CREATE INDEX by_name ON t (name)");
    db.exec("SELECT count(*), avg(a.weight) FROM t a JOIN t b ON a.name = b.name GROUP BY a.id % 100");
    db.exec("SELECT shout(name) FROM t WHERE id % 100 = 0 ORDER BY weight");
  });
});
