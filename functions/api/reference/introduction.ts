/** What the reference opens with, and the order of its sections. */
import { type Endpoint, fullPath } from "../../_shared/http/endpoint.ts";
import { NETWORKS } from "../../_shared/wallet-names.ts";

export const INTRODUCTION = `
A wallet backend for Tanzania. Users top up by mobile money or card, pay each other through escrow, and
withdraw to mobile money or a bank.

## Get a token

Hazina has no sign-in of its own for users. Sign in with Supabase Auth, and send its access token with every
call, as \`Authorization: Bearer TOKEN\`.

\`\`\`js
await supabase.auth.signInWithOtp({ phone: "+255712345678" }); // sends a code by SMS
const { data } = await supabase.auth.verifyOtp({ phone: "+255712345678", token: code, type: "sms" });
const token = data.session.access_token;
\`\`\`

In a sandbox no SMS is sent: read it at \`/functions/v1/sandbox/phones/255712345678\`. A merchant gets a token
from \`POST /api/login\` instead.

## Conventions

- **Replies** under \`/api/v1\` come in an envelope, with the result in \`data\`. A refusal has a stable \`code\`
  for your program, and a \`userMessage\` for your user, in English or Swahili by \`Accept-Language\`.
- **Retries.** Make one idempotency key for each action, and send it again with every retry, as the body's
  \`idempotencyKey\` or as the header \`Idempotency-Key\`. The action then happens once.
- **Networks** are ${NETWORKS.map((name) => `\`${name}\``).join(", ")}, on every route that serves them. Some
  replies have an older spelling, such as \`TIGOPESA\` or \`M_PESA\`, which every route takes too.
- **Lists** come in pages. Send a page's \`nextCursor\` as \`cursor\` until it is null.
- **Amounts** are in Tanzanian shillings, and **times** in East Africa Time, with no zone written.
- **Each field is shown with one type**, but the server also takes what people type, such as \`"50,000"\` for
  an amount or \`0712 345 678\` for a phone, and null for an optional field.
`.trim();

/** In the order in which a new app meets them. */
const SECTIONS = [
  { name: "Wallet", features: ["wallet", "closing"], description: "A user's one wallet, and its balance" },
  { name: "Top-ups", features: ["collection"], description: "Money in, by mobile money or card" },
  { name: "Channels", features: ["channels"], description: "The saved accounts that a user can withdraw to" },
  { name: "Withdrawals", features: ["disbursement"], description: "Money out, to a channel" },
  { name: "Transfers", features: ["transfers"], description: "Money from one user's wallet to another's" },
  {
    name: "Orders",
    features: ["orders"],
    description: "A seller offers a checkout. Paying it makes an order, whose money is held until delivery",
  },
  { name: "History", features: ["history"], description: "A wallet's transactions and statements" },
  { name: "Payment methods", features: ["payment-methods"], description: "A user's saved ways to pay" },
  {
    name: "Merchants",
    features: ["merchants", "bulk"],
    description: "A business pays mobile numbers, one at a time or in bulk. These replies have no envelope",
  },
  { name: "Events", features: ["events", "webhooks"], description: "Telling your backend what has happened" },
  {
    name: "Service",
    features: [],
    description: "Health, this document, and what Selcom and Supabase Auth call",
  },
  { name: "Admin", features: [], description: "What staff do, usually through the console" },
];

export const TAGS = SECTIONS.map(({ name, description }) => ({ name, description }));

export function tagOf(endpoint: Endpoint, feature: string): string {
  const name = SECTIONS.find(({ features }) => features.some((listed) => listed === feature))?.name ??
    "Service";
  const path = fullPath(endpoint);
  if (path.startsWith("/api/v1/admin/") && name !== "Events") return "Admin";
  return path.startsWith("/api/selcom/") ? "Service" : name;
}
