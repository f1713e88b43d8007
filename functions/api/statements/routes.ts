import { z } from "zod";
import { endpoint } from "../../_shared/http/endpoint.ts";
import { ownAccount } from "../../_shared/http/refusals.ts";
import { MAX_TABLE_BYTES } from "../../_shared/tables/read.ts";
import { bankTransfersOff } from "../deposits/refusals.ts";
import { readDeposits } from "./bank.ts";
import { BankReport, SelcomReport, StatementQuery } from "./schemas.ts";
import { compareWithSelcom } from "./selcom.ts";

/** What is done with each source's statement. */
const SOURCES = { SELCOM: compareWithSelcom, BANK: readDeposits };

const EXAMPLE = `Date,Transid,Reference,Amount,Charge,Balance
2026-03-06 10:30:45,HZP0123456789ABCDEF0123,0281121212,10000,1500,988500
`;

const upload = endpoint({
  method: "POST",
  path: "/admin/statements",
  summary: "Compare Selcom's statement with our payouts, or credit the deposits in the bank's",
  access: "staff",
  query: StatementQuery,
  upload: { maxBytes: MAX_TABLE_BYTES, example: EXAMPLE },
  message: "Statement read successfully",
  mayWait: true,
  data: z.discriminatedUnion("source", [SelcomReport, BankReport]),
  refusals: { ...bankTransfersOff, ...ownAccount },
  handle: (context) => SOURCES[context.query.source](context.upload ?? new Uint8Array(), context),
});

export const endpoints = [upload];
