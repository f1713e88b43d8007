/** The same work on a ledger of a million postings and 100,000 wallets, and on one of a tenth of that. */
import { localTime } from "../../functions/_shared/time.ts";
import { App } from "../support/app.ts";
import { ok } from "../support/assert.ts";
import { FunctionProcess } from "../support/process.ts";
import { User } from "../support/user.ts";
import { httpRequest, loadHttp, sideBySide, timed } from "./measure.ts";
import { catchUp, checkBooks, seedLedger, seedWallets, tokensOf } from "./seed.ts";

const HISTORY = "/api/v1/transaction-history";

async function build(resources, postings) {
  const app = resources.use(await new App().start());
  await seedWallets(app, postings / 10);
  await seedLedger(app, postings);
  await catchUp(app, postings);
  const [token] = await tokensOf(app, 1);
  const rows = postings / 10;
  const [middle] = ok(await new User(app, { token }).get(`${HISTORY}?size=1&page=${rows / 2}`)).content;
  const day = middle.createdAt.slice(0, 10);
  const paths = {
    "Balance": "/api/v1/wallet/balance",
    "Count": `${HISTORY}/count`,
    "First page": HISTORY,
    "Last page": `${HISTORY}?page=${rows / 20 - 1}`,
    "By reference": `${HISTORY}/ref/${middle.transactionRef.slice(1)}`,
    "One day": `${HISTORY}/filter/date-range?startDate=${day}&endDate=${day}`,
  };
  const staff = await app.admin("STAFF_ADMIN");
  const [startDate, endDate] = [10, 4].map((days) =>
    localTime(new Date(Date.now() - days * 86_400_000)).slice(0, 10)
  );
  const [{ owner_id }] = await app.sql`select owner_id from ledger.accounts where id = 1`;
  const staffPaths = {
    "Trial balance": `reports/trial-balance?date=${endDate}`,
    "A week's report": `reports/period?startDate=${startDate}&endDate=${endDate}`,
    "A piece of its journal": `reports/journal?startDate=${startDate}&endDate=${endDate}&size=200`,
    "Treasury": "treasury",
    "The books": "books",
    "Wallets": "wallets",
    "Top-ups": "collections",
    "Payouts": "disbursements",
    "Orders": "orders",
    "The platform's entries": "transactions",
    "Search by phone": "search?q=255600000001",
    "Search by reference": `search?q=${middle.transactionRef.slice(1)}`,
    "A customer's page": `customers/${owner_id}`,
    "A customer's timeline": `customers/${owner_id}/history`,
  };
  for (const [name, path] of Object.entries(staffPaths)) paths[name] = `/api/v1/admin/${path}`;
  const api = await resources.use(new FunctionProcess("api", app.stack.env)).start();
  const load = (name) => () =>
    loadHttp(api.port, () => httpRequest("GET", paths[name], name in staffPaths ? staff.token : token), 1);
  return { app, paths, load };
}

export async function runGrowth(report) {
  await using resources = new AsyncDisposableStack();
  report.progress("Making ledgers of 100,000 and 1,000,000 postings");
  const [small, large] = await Promise.all([build(resources, 100_000), build(resources, 1_000_000)]);

  for (const name of Object.keys(large.paths)) {
    report.progress(`Measuring: ${name}`);
    report.slowdown(
      `${name}, at ten times the size`,
      await sideBySide(large.load(name), small.load(name)),
      1.5,
    );
  }

  report.progress("Measuring: idle jobs");
  // The jobs that call Selcom even when nothing is due are left out.
  const jobs = await large.app
    .sql`select jobname, command from cron.job where jobname !~ 'reconcile|read-float' order by 1`;
  for (const { jobname, command } of jobs) {
    const runIn = ({ app }) => () => timed(() => app.sql.unsafe(command));
    report.times(
      `Idle ${jobname.replace("hazina-", "")}, likewise`,
      await sideBySide(runIn(large), runIn(small), 41),
      1.5,
    );
  }

  report.progress("Checking the books");
  await Promise.all([checkBooks(small.app), checkBooks(large.app)]);
}
