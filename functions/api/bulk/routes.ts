import { z } from "zod";
import { type Endpoint, endpoint } from "../../_shared/http/endpoint.ts";
import { choice, CSV_TYPE, filter, Id, IdempotencyKey, Note, Switch } from "../../_shared/http/fields.ts";
import { validate } from "../../_shared/http/input.ts";
import { AS_MERCHANT, MERCHANT_BASES } from "../../_shared/http/merchants.ts";
import { pageOf, PageQuery } from "../../_shared/http/pages.ts";
import { keyReused, ownAccount, type Refusals } from "../../_shared/http/refusals.ts";
import { Owner } from "../../_shared/http/staff.ts";
import { invalidField } from "../../_shared/refusal.ts";
import { tableQuery } from "../../_shared/tables/read.ts";
import { payoutRefusals } from "../disbursement/refusals.ts";
import { amountRefusals, notAMerchant, notVerified } from "../merchants/refusals.ts";
import { BulkPayment, fromFile, fromList, payrollColumns, repeatedNumbers } from "./payments.ts";
import { AcceptedBatch, Batch, BatchWithRows } from "./schemas.ts";

const BatchId = z.object({ batchId: Id });

/** A bad row is let through here, to be reported by its line together with the others. */
const List = z.looseObject(
  { payments: z.array(z.union([z.unknown(), BulkPayment]), "must be a list") },
  "must be an object",
)
  .meta({ example: { payments: [{ msisdn: "255712345678", amount: 10000, name: "Recipient Name" }] } });

const notFound: Refusals = { BATCH_NOT_FOUND: [404, "Batch not found"] };

/** A dry run that is asked for in the wrong way must not pay. */
function requireNoStrayDryRun(fields: object): void {
  const stray = Object.keys(fields).find((name) => /^dry/i.test(name));
  if (stray) throw invalidField(stray, "is not known. For a dry run, add ?dryRun=true to the address");
}

async function asCsv({ batchId, payments }: z.output<typeof BatchWithRows>): Promise<File> {
  const { keptAsText, writeCsv } = await import("../../_shared/csv.ts");
  const text = writeCsv(
    ["line", "msisdn", "name", "reference", "amount", "charge", "status", "failureReason", "receipt"],
    payments.map((row) => [
      String(row.line),
      row.msisdn,
      row.name,
      keptAsText(row.merchantReference ?? ""),
      row.amount,
      row.charge,
      row.status,
      row.failureReason,
      row.reference,
    ]),
  );
  return new File([text], `batch-${batchId}.csv`, { type: CSV_TYPE });
}

function merchantRoutes({ base, sandboxOnly }: typeof MERCHANT_BASES[number]): Endpoint[] {
  const asMerchant = { ...AS_MERCHANT, sandboxOnly };

  const accept = endpoint({
    id: "sendBatch",
    method: "POST",
    path: `${base}/payments/bulk`,
    summary: "Pay up to 1,000 mobile numbers, from a list or a CSV file. All are taken, or none",
    ...asMerchant,
    headers: z.object({
      "Idempotency-Key": IdempotencyKey.optional().meta({ description: "Required, except in a dry run" }),
    }),
    query: z.looseObject({
      dryRun: Switch.optional().meta({ description: "Only check the rows, and give the total" }),
      ...tableQuery(payrollColumns),
    }),
    body: List.optional(),
    upload: { maxBytes: 512 * 1024, example: "msisdn,amount,name\n0712345678,10000,Recipient Name\n" },
    data: AcceptedBatch,
    refusals: {
      ...notAMerchant,
      ...notVerified,
      ...keyReused,
      ...payoutRefusals,
      INSUFFICIENT_BALANCE: amountRefusals.INSUFFICIENT_BALANCE,
    },
    async handle({ call, headers, query, body, upload }) {
      const { dryRun: isDryRun = false, ...reading } = query;
      requireNoStrayDryRun({ ...reading, ...body });
      const idempotencyKey = isDryRun
        ? undefined
        : validate(IdempotencyKey, headers.get("Idempotency-Key"), "Idempotency-Key");
      const read = upload ? await fromFile(upload, query) : fromList(body?.payments ?? []);
      const batch = await call("bulk.accept", {
        payments: read.payments,
        problems: read.problems,
        isDryRun,
        idempotencyKey,
      });
      const message = isDryRun ? "Every row is good. Nothing was paid" : "Batch accepted";
      return {
        ...z.looseObject({}).parse(batch),
        message,
        warnings: repeatedNumbers(read),
        ignored: read.ignored,
        columns: read.columns,
        payments: isDryRun ? read.payments.map((row) => ({ ...row, amount: Number(row.amount) })) : undefined,
      };
    },
  });

  const read = endpoint({
    id: "getBatch",
    method: "GET",
    path: `${base}/payments/bulk/{batchId}`,
    summary: "Get a batch, with its counts and its rows",
    ...asMerchant,
    params: BatchId,
    query: z.object({ format: filter(choice(["JSON", "CSV"])) }),
    data: BatchWithRows,
    fileTypes: [CSV_TYPE],
    refusals: { ...notAMerchant, ...notFound },
    async handle({ call, params, query }) {
      const batch = await call("bulk.get", { id: params.batchId });
      return query.format === "CSV" ? await asCsv(BatchWithRows.parse(batch)) : batch;
    },
  });

  const cancel = endpoint({
    id: "cancelBatch",
    method: "POST",
    path: `${base}/payments/bulk/{batchId}/cancel`,
    summary: "Cancel and refund the rows of a batch that have not been sent",
    ...asMerchant,
    params: BatchId,
    data: BatchWithRows,
    refusals: { ...notAMerchant, ...notFound },
    handle: ({ call, params }) => call("bulk.cancel", { id: params.batchId }),
  });

  return [accept, read, cancel];
}

const StaffBatch = BatchWithRows.extend(Owner.shape).meta({ id: "BatchDetail" });

const list = endpoint({
  id: "listBatches",
  method: "GET",
  path: "/admin/batches",
  summary: "List merchants' batches, newest first",
  access: "staff",
  query: PageQuery,
  message: "Batches retrieved successfully",
  data: pageOf(Batch.extend(Owner.shape).meta({ id: "StaffBatch" })),
  handle: ({ call, query }) => call("bulk.list", query),
});

const detail = endpoint({
  id: "getBatchDetail",
  method: "GET",
  path: "/admin/batches/{batchId}",
  summary: "Get a batch, with its rows",
  access: "staff",
  params: BatchId,
  message: "Batch retrieved successfully",
  data: StaffBatch,
  refusals: notFound,
  handle: ({ call, params }) => call("bulk.detail", { id: params.batchId }),
});

const cancelAsStaff = endpoint({
  id: "cancelBatchAsStaff",
  method: "POST",
  path: "/admin/batches/{batchId}/cancel",
  summary: "Cancel and refund the rows of a merchant's batch that have not been sent",
  access: "staff",
  params: BatchId,
  body: z.object({ note: Note }, "must be an object"),
  message: "Batch cancelled successfully",
  data: StaffBatch,
  refusals: { ...notFound, ...ownAccount },
  handle: ({ call, params, body }) => call("bulk.cancel_as_staff", { id: params.batchId, ...body }),
});

export const endpoints = [...MERCHANT_BASES.flatMap(merchantRoutes), list, detail, cancelAsStaff];
