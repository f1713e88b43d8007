import { type Context, type Handler, Hono } from "hono";
import { fundedFloat, sampleHolder } from "./sample/filled.ts";
import { type Scenario, scenarioOf } from "./scenarios.ts";
import { fail, outlastTheCaller, reply, signed, type Simulator, succeed } from "./wire.ts";

const OPENING_FLOAT = 1_000_000_000;
const SMALLEST_PAYOUT = 1000;

/** What becomes of a payout. Any scenario that is not named here is paid. */
const RESULTS: Partial<Record<Scenario, "FAIL" | "AMBIGUOUS">> = {
  "refusal": "FAIL",
  "unknown-account": "FAIL",
  "slow-failure": "FAIL",
  "ambiguous": "AMBIGUOUS",
};

/** A payout that Selcom never saw reads just like one that is stuck. */
function describe(result: unknown): Response {
  if (result === "SUCCESS") return succeed("Transaction successful", [{ receipt: "SANDBOX" }]);
  if (result === "FAIL") return fail("010", "Invalid mobile number or operator not supported");
  return reply("999", "AMBIGUOUS", "No reponse from upstream system");
}

function recipient({ var: { fields } }: Context<Simulator>): string {
  return fields.utilityref ?? fields.recipientAccount ?? fields.account;
}

const NETWORKS: Record<string, string | undefined> = {
  VMCASHIN: "MPESA",
  AMCASHIN: "AIRTEL",
  TPCASHIN: "TIGO",
  HPCASHIN: "HALOPESA",
};

/** A wallet's own code reaches only its own numbers. Here no number has been ported, so the prefix tells. */
async function isForAnotherNetwork({ var: { sql, fields } }: Context<Simulator>): Promise<boolean> {
  const network = NETWORKS[fields.utilitycode];
  return !!network &&
    (await sql`select api.usual_wallet(${fields.utilityref}) as usual`)[0].usual !== network;
}

async function floatOf({ var: { sql } }: Context<Simulator>): Promise<number> {
  const [{ paid }] =
    await sql`select coalesce(sum(amount), 0) as paid from sandbox.transfers where result = 'SUCCESS'`;
  return (await fundedFloat(sql) ?? OPENING_FLOAT) - Number(paid);
}

function pay(product: string): Handler<Simulator> {
  return async (c) => {
    const { sql, fields } = c.var;
    if (Number(fields.amount) < SMALLEST_PAYOUT) return fail("013", "Amount is below the minimum");
    const scenario = scenarioOf(recipient(c));
    if (scenario === "our-fault" || Number(fields.amount) > await floatOf(c)) {
      return fail("990", "Insufficient account balance");
    }
    const result = await isForAnotherNetwork(c) ? "FAIL" : RESULTS[scenario] ?? "SUCCESS";
    const created = await sql`
      insert into sandbox.transfers (transid, product, destination, amount, result)
      values (${fields.transid}, ${product}, ${recipient(c)}, ${fields.amount}, ${result})
      on conflict do nothing`;
    if (created.count === 0) return fail("409", "Duplicate transid");

    if (scenario === "timeout") await outlastTheCaller(c);
    return scenario.startsWith("slow-")
      ? reply("111", "INPROGRESS", "Request in progress")
      : describe(result);
  };
}

function query(product: string): Handler<Simulator> {
  return async ({ var: { sql, fields } }) => {
    const [transfer] = await sql`
      select result from sandbox.transfers where transid = ${fields.transid} and product = ${product}`;
    return describe(transfer?.result);
  };
}

async function lookUpName(c: Context<Simulator>): Promise<Response> {
  if (c.var.fields.utilitycode === "VMCASHIN") {
    return fail("012", "Name lookup is not supported for this wallet");
  }
  if (await isForAnotherNetwork(c)) return describe("FAIL");
  if (scenarioOf(recipient(c)) === "unknown-account") return fail("010", "Account not found");
  const name = await sampleHolder(c.var.sql, recipient(c)) ?? `SANDBOX CUSTOMER ${recipient(c).slice(-3)}`;
  return succeed("Name fetch successful", [{ name }]);
}

async function floatBalance(c: Context<Simulator>): Promise<Response> {
  return succeed("Balance successful", [{ balance: String(await floatOf(c)) }]);
}

const PAYMENT = ["transid", "amount", "vendor", "pin"];
const BANK_PARTIES = [
  "recipientFiCode",
  "recipientAccount",
  "recipientName",
  "senderAccount",
  "senderName",
  "msisdn",
];

export const payouts = new Hono<Simulator>()
  .post("/walletcashin/process", signed(...PAYMENT, "utilitycode", "utilityref"), pay("walletcashin"))
  .get("/walletcashin/namelookup", signed("utilitycode", "utilityref", "transid"), lookUpName)
  .get("/walletcashin/query", signed("transid"), query("walletcashin"))
  .post("/selcompesa/cashin", signed(...PAYMENT, "utilityref"), pay("selcompesa"))
  .get("/selcompesa/namelookup", signed("utilityref", "transid"), lookUpName)
  .get("/selcompesa/query", signed("transid"), query("selcompesa"))
  .post("/qwiksend/process", signed(...PAYMENT, ...BANK_PARTIES, "purpose"), pay("qwiksend"))
  .get("/qwiksend/lookup", signed("bank", "account", "transid"), lookUpName)
  .get("/qwiksend/query", signed("transid"), query("qwiksend"))
  .post("/vendor/balance", signed("vendor", "pin", "transid"), floatBalance);
