/** The main flow, as an app would drive it. Each step checks its result, and throws if it is wrong. */
import assert from "node:assert/strict";
import { createClient } from "@supabase/supabase-js";
import { z } from "zod";
import { formatShillings } from "../../functions/_shared/money.ts";
import type { Stack } from "../../supabase/local/stack.ts";

const PHONE = "255712345678";

const Reply = z.object({ message: z.string(), data: z.unknown() });
const Fields = z.record(z.string(), z.unknown());
const Handset = z.object({
  messages: z.array(z.object({ text: z.string() })),
  prompts: z.array(z.object({ orderId: z.string(), amount: z.number() })),
});

type Print = (line: string) => void;

/** Someone with the app and a simulated phone. */
class Customer {
  #token = "";

  constructor(private readonly stack: Stack, readonly phone: string, private readonly print: Print) {}

  async signIn(): Promise<void> {
    const { auth } = createClient(this.stack.apiUrl, this.stack.secrets.publishableKey, {
      auth: { persistSession: false, autoRefreshToken: false },
    });
    assert.ifError((await auth.signInWithOtp({ phone: this.phone })).error);
    const { data, error } = await auth.verifyOtp({
      phone: this.phone,
      token: await this.readCode(),
      type: "sms",
    });
    assert(data.session, error ?? "No session came back");
    this.#token = data.session.access_token;
  }

  async call(method: string, path: string, body?: unknown): Promise<Record<string, unknown>> {
    const response = await fetch(`${this.stack.apiUrl}/functions/v1/api/v1${path}`, {
      method,
      headers: { "Authorization": `Bearer ${this.#token}`, "Content-Type": "application/json" },
      body: JSON.stringify(body),
    });
    const { message, data } = Reply.parse(await response.json());
    this.print(`  ${method} ${path.replace(/[\da-f-]{36}/, "{id}")}: ${message}`);
    assert.equal(response.status, 200, message);
    return Fields.parse(data ?? {});
  }

  async readCode(): Promise<string> {
    const [{ text }] = (await this.#handset()).messages;
    this.print(`  SMS: ${text}`);
    return z.string().parse(/\d{6}/.exec(text)?.[0]);
  }

  async enterPin(): Promise<void> {
    const [{ orderId, amount }] = (await this.#handset()).prompts;
    this.print(`  PIN prompt: pay ${formatShillings(amount)}? Yes.`);
    await this.#simulator("POST", `/orders/${orderId}/pay`);
  }

  async expectBalance(expected: number): Promise<void> {
    const balance = z.number().parse((await this.call("GET", "/wallet/balance")).balance);
    this.print(`  Balance: ${formatShillings(balance)}`);
    assert.equal(balance, expected);
  }

  async #handset(): Promise<z.output<typeof Handset>> {
    return Handset.parse(await this.#simulator("GET", `/phones/${this.phone}`));
  }

  async #simulator(method: string, path: string): Promise<unknown> {
    const response = await fetch(`${this.stack.apiUrl}/functions/v1/sandbox${path}`, { method });
    assert.equal(response.status, 200);
    return await response.json();
  }
}

async function topUp(customer: Customer, amount: number): Promise<void> {
  const request = { channel: "MPESA", amount, msisdn: customer.phone, idempotencyKey: crypto.randomUUID() };
  const { collectionRequestId } = await customer.call("POST", "/collection/initiate", request);
  await customer.enterPin();
  assert.equal((await customer.call("GET", `/collection/status/${collectionRequestId}`)).status, "COMPLETED");
}

async function addChannel(customer: Customer): Promise<unknown> {
  const account = { channelType: "MPESA", destination: customer.phone };
  const { confirmationToken } = await customer.call("POST", "/disbursement/channels/lookup", account);
  const { otpToken } = await customer.call("POST", "/disbursement/channels/add", {
    ...account,
    confirmationToken,
  });
  const answer = { otpToken, otpCode: await customer.readCode() };
  return (await customer.call("POST", "/disbursement/channels/add/confirm", answer)).channelId;
}

async function withdraw(customer: Customer, channelId: unknown, amount: number): Promise<void> {
  const request = { channelId, amount, idempotencyKey: crypto.randomUUID() };
  const { otpToken, disbursementRequestId } = await customer.call("POST", "/disbursement/initiate", request);
  await customer.call("POST", "/disbursement/confirm", { otpToken, otpCode: await customer.readCode() });
  assert.equal(
    (await customer.call("GET", `/disbursement/status/${disbursementRequestId}`)).status,
    "COMPLETED",
  );
}

async function sell(seller: Customer, buyer: Customer, unitPrice: number): Promise<void> {
  const checkout = {
    items: [{ name: "Kanga", quantity: 1, unitPrice }],
    idempotencyKey: crypto.randomUUID(),
  };
  const { checkoutId } = await seller.call("POST", "/checkouts", checkout);
  const { orderId } = await buyer.call("POST", `/checkouts/${checkoutId}/pay`, { paymentMethod: "WALLET" });
  await seller.call("POST", `/orders/${orderId}/ship`);
  await buyer.call("POST", `/orders/${orderId}/confirm-delivery`);
}

async function printPostings({ sql }: Stack, print: Print): Promise<void> {
  const postings = await sql`
    select p.cause, p.description, array_agg(format('%-24s%12s',
      coalesce(s.name, 'Wallet ' || identity.user_name(a.owner_id)), to_char(e.amount, 'SG999,999')) order by e.amount) as legs
    from ledger.postings p
    join ledger.entries e on e.posting_id = p.id
    left join ledger.system_accounts s on s.id = e.account_id
    left join ledger.accounts a on a.id = e.account_id
    group by p.id order by p.id`;
  for (const { cause, description, legs } of postings) {
    print([`  ${cause}: ${description}`, ...legs].join("\n    "));
  }
}

export async function tour(stack: Stack, print: Print): Promise<void> {
  const customer = new Customer(stack, PHONE, print);

  print("Sign in by phone");
  await customer.signIn();

  print("\nTop up 50,000 TZS by M-Pesa");
  await topUp(customer, 50_000);

  print("\nAdd a withdrawal channel");
  const channelId = await addChannel(customer);

  print("\nWithdraw 10,000 TZS, with 2,000 TZS in fees");
  await withdraw(customer, channelId, 10_000);

  print("\nA second customer tops up 20,000 TZS, and spends it at a shop through escrow");
  const [buyer, shop] = [
    new Customer(stack, "255754111222", print),
    new Customer(stack, "255784333444", print),
  ];
  for (const newcomer of [buyer, shop]) await newcomer.signIn();
  await topUp(buyer, 20_000);
  await sell(shop, buyer, 20_000);

  print("\nThe shop is paid 95%");
  await shop.expectBalance(19_000);

  print("\nThe ledger (+ credit, - debit)");
  await printPostings(stack, print);

  print("\nWhat the first customer has left");
  await customer.expectBalance(38_000);
}
