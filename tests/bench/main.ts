/** `deno task bench [CASE...]`. It reports what it measured, and fails only if the books do. */
import { availableParallelism, cpus } from "node:os";
import { runBacklog } from "./backlog.ts";
import { runGrowth } from "./growth.ts";
import { CONNECTIONS, PGBENCH } from "./measure.ts";
import { runMigration } from "./migration.ts";
import { runReconciliation } from "./reconciliation.ts";
import { runThroughput, THROUGHPUT_CASES } from "./throughput.ts";

/** These make large databases of their own. */
const LARGE_CASES = {
  payouts: runBacklog,
  growth: runGrowth,
  migration: runMigration,
  reconciliation: runReconciliation,
};
const CASES = Object.keys({ ...THROUGHPUT_CASES, ...LARGE_CASES });
const chosen = Deno.args.length > 0 ? Deno.args : CASES;
if (!chosen.every((name) => CASES.includes(name))) {
  console.error(`The cases are: ${CASES.join(", ")}`);
  Deno.exit(1);
}

const lines = [];
const show = (value) => value.toLocaleString("en", { maximumFractionDigits: value < 100 ? 2 : 0 });
const showLoad = ({ rate, p50, p99, postgresUs }) =>
  `${show(rate)}/s (p50 ${show(p50)} ms, p99 ${show(p99)} ms${
    postgresUs ? `, ${show(postgresUs)} µs of Postgres` : ""
  })`;

function add(name, value, unit, [direction, target], detail = "") {
  const met = direction === "at least" ? value >= target : value <= target;
  lines.push(
    [
      name.padEnd(44),
      `${show(value)} ${unit}`.padEnd(10),
      `${direction} ${target}`.padEnd(14),
      met ? "met   " : "MISSED",
      detail,
    ].join(" "),
  );
  console.log(`  ${lines.at(-1)}`);
}

const report = {
  progress: (step) => console.log(`${step}...`),
  figure: (name, value, unit, most, detail) => add(name, value, unit, ["at most", most], detail),
  rates: (name, { subject, baseline }, least) =>
    add(
      name,
      subject.rate / baseline.rate,
      "",
      ["at least", least],
      `${showLoad(subject)} against ${showLoad(baseline)}`,
    ),
  slowdown: (name, { subject, baseline }, most) =>
    add(
      name,
      baseline.rate / subject.rate,
      "x",
      ["at most", most],
      `${showLoad(subject)} against ${showLoad(baseline)}`,
    ),
  times: (name, { subject, baseline }, most) =>
    add(
      name,
      subject.ms / baseline.ms,
      "x",
      ["at most", most],
      `${show(subject.ms)} ms against ${show(baseline.ms)} ms`,
    ),
};

const throughput = chosen.filter((name) => name in THROUGHPUT_CASES);
if (throughput.length > 0) await runThroughput(throughput, report);
for (const name of chosen) await LARGE_CASES[name]?.(report);

console.log(`
${availableParallelism()} cores of ${
  cpus()[0].model
}, Deno ${Deno.version.deno}, ${CONNECTIONS} connections, durable commits, medians.
${
  PGBENCH
    ? "The floor and the posting were driven by pgbench."
    : "pgbench is missing, so the floor and the posting were driven through the driver."
}

${lines.join("\n")}

The books balance.`);
Deno.exit(0);
