import { z } from "zod";
import { serverUrl } from "../../_shared/config.ts";
import { endpoint } from "../../_shared/http/endpoint.ts";
import { choice, CSV_TYPE, Day, filter } from "../../_shared/http/fields.ts";
import { wholeNumber } from "../../_shared/http/pages.ts";
import { invalidField } from "../../_shared/refusal.ts";
import { localTime } from "../../_shared/time.ts";
import { JournalPiece, PeriodReport, TrialBalance } from "./schemas.ts";

/** Keeps a piece of the journal well inside an edge function's two seconds of CPU. */
const MOST_POSTINGS = 5000;
const LEDGER_TYPE = "text/plain; charset=utf-8";
const JOURNAL = "/admin/reports/journal";

const Format = filter(choice(["JSON", "CSV"]));
const Days = z.object({
  startDate: filter(Day).meta({
    description: "By default, the first of endDate's month",
    example: "2026-03-01",
  }),
  endDate: filter(Day).meta({ description: "Its whole day is included. By default, today" }),
});

const today = () => localTime().slice(0, 10);

function readDays({ endDate = today(), startDate = `${endDate.slice(0, 8)}01` }: z.output<typeof Days>) {
  if (startDate > endDate) throw invalidField("startDate", "must not be after endDate");
  return { startDate, endDate };
}

const trialBalance = endpoint({
  id: "getTrialBalance",
  method: "GET",
  path: "/admin/reports/trial-balance",
  summary: "Get every account's balance as at the end of an East African day",
  access: "staff",
  query: z.object({ date: filter(Day).meta({ description: "By default, today" }), format: Format }),
  message: "Trial balance retrieved successfully",
  data: TrialBalance,
  fileTypes: [CSV_TYPE],
  async handle({ call, query: { date = today(), format } }) {
    const report = TrialBalance.parse(await call("reports.trial_balance", { date }));
    if (format !== "CSV") return report;
    const { trialBalanceCsv } = await import("./files.ts");
    return new File([trialBalanceCsv(report)], `trial-balance-${date}.csv`, { type: CSV_TYPE });
  },
});

const period = endpoint({
  id: "getPeriodReport",
  method: "GET",
  path: "/admin/reports/period",
  summary: "Get each account's opening, debits, credits and closing over some days, and revenue by source",
  access: "staff",
  query: Days.extend({ format: Format }),
  message: "Period report retrieved successfully",
  data: PeriodReport,
  fileTypes: [CSV_TYPE],
  async handle({ call, query }) {
    const days = readDays(query);
    const report = PeriodReport.parse(await call("reports.period", days));
    if (query.format !== "CSV") return report;
    const { periodCsv } = await import("./files.ts");
    return new File([periodCsv(report)], `period-${days.startDate}-to-${days.endDate}.csv`, {
      type: CSV_TYPE,
    });
  },
});

const journal = endpoint({
  id: "exportJournal",
  method: "GET",
  path: JOURNAL,
  summary:
    'Export the postings of some days, in pieces. Follow Link: rel="next"; X-Progress runs from 0 to 1',
  access: "staff",
  // A long export is many requests, which must not use up the allowance for other work.
  rateGroup: "history",
  query: Days.extend({
    format: filter(choice(["CSV", "LEDGER"])).meta({
      description: "LEDGER is the plain text that hledger reads",
    }),
    size: wholeNumber(1, MOST_POSTINGS).transform((size) => Math.min(size, MOST_POSTINGS))
      .meta({ description: `Postings in a piece, at most ${MOST_POSTINGS}` }),
    cursor: filter(z.string().regex(/^\d{1,18}$/, "must come from the last piece's Link header")),
  }),
  fileTypes: [CSV_TYPE, LEDGER_TYPE],
  async handle({ call, query: { format = "CSV", size, cursor, ...query }, replyHeaders, services }) {
    const days = readDays(query);
    const { next, progress, postings } = JournalPiece.parse(
      await call("reports.journal", { ...days, size, cursor }),
    );
    replyHeaders["X-Progress"] = String(progress);
    if (next !== null) {
      const rest = new URLSearchParams({
        ...days,
        format: format.toLowerCase(),
        size: `${size}`,
        cursor: `${next}`,
      });
      replyHeaders["Link"] = `<${serverUrl(services.config)}/api/v1${JOURNAL}?${rest}>; rel="next"`;
    }

    const { journalCsv, journalLedger } = await import("./files.ts");
    const name = `journal-${days.startDate}-to-${days.endDate}`;
    return format === "CSV"
      ? new File([journalCsv(postings)], `${name}.csv`, { type: CSV_TYPE })
      : new File([journalLedger(postings)], `${name}.journal`, { type: LEDGER_TYPE });
  },
});

export const endpoints = [trialBalance, period, journal];
