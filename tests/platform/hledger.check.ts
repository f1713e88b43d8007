/** An accountant's own tool reads the exported journal, and comes to the same balances. */
import { parse } from "csv-parse/sync";
import { useApp } from "../support/app.ts";
import { assert } from "../support/assert.ts";
import { succeed } from "../support/process.ts";
import { exportJournal } from "../support/treasury.ts";
import { CLOSING, liveAMonth } from "../treasury/month.ts";

const app = useApp();

Deno.test("hledger arrives at the month's balances", async () => {
  const admin = await app.admin();
  const [startDate] = await liveAMonth(app, admin);
  const file = await Deno.makeTempFile({ suffix: ".journal" });
  await Deno.writeTextFile(
    file,
    (await exportJournal(admin, { startDate, format: "ledger", size: 5 })).join(""),
  );

  const options = ["--depth", "1", "--empty", "--invert", "--no-total", "--output-format", "csv"];
  const output = await succeed(["hledger", "--file", file, "balance", ...options], {
    env: { LANG: "C.UTF-8" },
  })
    .finally(() => Deno.remove(file));
  const balances = parse(output, { columns: true }).map((
    { account, balance },
  ) => [account, parseFloat(balance)]);
  assert.deepEqual({ UNCLAIMED: 0, ...Object.fromEntries(balances) }, CLOSING);
});
