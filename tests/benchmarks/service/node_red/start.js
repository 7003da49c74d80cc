// Runs once when the function node starts: one transaction every 200 ms.
const db = new (global.get("Database"))(env.get("BENCH_DATABASE"));
db.pragma("journal_mode = WAL");
db.exec(`CREATE TABLE samples (press TEXT, unwinder TEXT, ts REAL, diameter_mm REAL, rpm REAL,
    vibration_mm REAL, natural_frequency_hz REAL, safe_speed_m_s REAL);
    CREATE INDEX by_time ON samples (press, unwinder, ts)`);
const insert = db.prepare("INSERT INTO samples VALUES (?, ?, ?, ?, ?, ?, ?, ?)");
const write = db.transaction((batch) => batch.forEach((row) => insert.run(row)));
const rows = [];
let stored = 0;
context.set("shared", { rows, alarms: new Map() });
setInterval(() => {
    stored += rows.length;
    write(rows.splice(0));
    node.send({ topic: "bench/done", payload: String(stored) });
}, 200);
