/** The rows of a batch, from JSON or from a spreadsheet. A bad row is set apart with its cause, and reading goes on. */
import { z } from "zod";
import { Amount, Digits, optional, text } from "../../_shared/http/fields.ts";
import { OwnReference } from "../../_shared/http/own-fields.ts";
import { invalidField } from "../../_shared/refusal.ts";
import { positiveAmounts } from "../../_shared/tables/amounts.ts";
import type { Column } from "../../_shared/tables/columns.ts";
import { currencyColumn, names, phones, readPhone, references, words } from "../../_shared/tables/content.ts";
import { readTable, type Table } from "../../_shared/tables/read.ts";

const MOST_PAYMENTS = 1000;

export const payrollColumns = {
  msisdn: {
    headings: [
      /^(?:m ?pesa|mobile money|wallet)(?: no| number)?$/,
      /^(?:(?:recipient|employee|staff) )?(?:msisdn|(?:mobile |tele|cell ?)?phone|mobile|tel|cell|simu)(?: no| number)?$/,
      /^nambar?i?(?: ya simu)?$|^number$/,
    ],
    content: phones,
    required: true,
    never: /\b(?:kin|emergency|supervisor)\b/,
  },
  amount: {
    headings: [
      /^net(?: pay(?:able)?| salary| amount)?$|^take home(?: pay)?$|^mshahara halisi$|^amount (?:to pay|payable)$/,
      /^(?:amount|amt|kiasi)(?: paid| due)?$/,
      /\b(?:amount|kiasi|salary|pay|payment|payout|wages?|mshahara|malipo|posho|allowance|value|sum|total|jumla)\b/,
    ],
    content: positiveAmounts,
    required: true,
    never:
      /\b(?:sn|s n|serial|line|gross|basic|tax|paye|nssf|deductions?|id|no|number|code|date|ref\w*|usd|kes|ugx|eur|gbp|000s?)\b/,
    rivals: /\b(?:total|jumla|net|bonus|allowances?|overtime|deductions?|makato|nssf|paye|tax|advance)\b/,
  },
  name: {
    headings: [
      /^(?:(?:full|recipient|employee|staff|payee|beneficiary) )?names?$|^jina(?: kamili)?$|^majina$/,
      /^(?:recipient|employee|staff|payee|beneficiary|mfanyakazi|mpokeaji)$/,
    ],
    content: names,
    required: true,
  },
  reference: {
    headings: [/^(?:(?:your|payment) )?ref(?:erence)?(?: no| number)?$|^kumbukumbu$/],
    content: references(),
  },
  currency: currencyColumn,
  // The rows of a batch can be downloaded, and sending that file back must not pay them again.
  status: {
    headings: [/^(?:payment )?status$|^hali$/],
    content: {
      ...words(
        { DUE: /^(?:failed|unpaid|due|approved|active|ready|new|to pay)$/i },
        "does not say that it is still to be paid. Remove the row, or add statusColumn=none",
      ),
      recognises: undefined,
    },
  },
} satisfies Record<string, Column>;

const Phone = Digits.transform((typed, context) => {
  const reading = readPhone(typed);
  if (typeof reading === "string") return reading;
  context.addIssue({ code: "custom", message: reading.problem });
  return z.NEVER;
});

export const BulkPayment = z.object({
  msisdn: Phone,
  amount: Amount.meta({ example: 10000 }),
  name: text(100).meta({ example: "Recipient Name" }),
  reference: optional(OwnReference),
}, "must be an object");

export interface Payments {
  payments: { line: number; msisdn?: string; amount?: string; name?: string; reference?: string }[];
  /** By "line 7". */
  problems: Record<string, string>;
  ignored: Table<string>["skipped"];
  /** Of a file. */
  columns?: Table<keyof typeof payrollColumns>["columns"];
}

function sort(
  rows: { payment: Payments["payments"][number]; causes: string[] }[],
  ignored: Payments["ignored"] = [],
): Payments {
  if (rows.length === 0 || rows.length > MOST_PAYMENTS) {
    throw invalidField("payments", `must have from 1 to ${MOST_PAYMENTS} rows, and has ${rows.length}`);
  }
  const bad = rows.filter(({ causes }) => causes.length > 0);
  return {
    payments: rows.filter(({ causes }) => causes.length === 0).map(({ payment }) => payment),
    problems: Object.fromEntries(
      bad.map(({ payment, causes }) => [`line ${payment.line}`, causes.join(". ")]),
    ),
    ignored,
  };
}

export function fromList(list: unknown[]): Payments {
  return sort(list.map((given, index) => {
    const { data, error } = BulkPayment.safeParse(given, { reportInput: true });
    const causes = error?.issues.map(({ path, message, input }) =>
      `${path.join(".") || "It"} ${input === undefined ? "is required" : message}`
    );
    return { payment: { ...data, line: index + 1 }, causes: causes ?? [] };
  }));
}

export async function fromFile(file: Uint8Array, query: Parameters<typeof readTable>[2]): Promise<Payments> {
  const { rows, skipped, columns } = await readTable(file, payrollColumns, query);
  const read = rows.map(({ line, values: { currency: _, status: __, ...payment }, problems }) => ({
    payment: { ...payment, line },
    causes: [
      ...Object.values(problems),
      ...problems.msisdn?.endsWith("blank") ? ["If this line is a note or a subtotal, remove it"] : [],
    ],
  }));
  return { ...sort(read, skipped), columns };
}

/** Paying one number twice can be meant, so it is only pointed out. */
export function repeatedNumbers(
  { payments }: Payments,
): { msisdn: string; lines: number[]; message: string }[] {
  return [...Map.groupBy(payments, ({ msisdn = "" }) => msisdn)].filter(([, rows]) => rows.length > 1).map(
    ([msisdn, rows]) => {
      const lines = rows.map(({ line }) => line);
      return { msisdn, lines, message: `${msisdn} is paid more than once, on lines ${lines.join(", ")}` };
    },
  );
}
