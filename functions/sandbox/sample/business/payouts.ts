import { growing } from "../calendar.ts";
import { type Cast, customersOn, type Person } from "../people.ts";
import type { Reference, Result, Script, Story } from "../script.ts";
import { topUp, topUpFor } from "./top-ups.ts";

type Ending = "PAID" | "REFUSED" | "SLOW" | "UNDER_REVIEW";

/** The channel that each person withdraws to, by their id. */
export type Channels = Map<string, Reference>;

const FEES = 2000;
const TIMEOUT_MS = 20_000;
/** Only a hash of a code reaches the database, and these are used up at once. */
export const CODE = { hash: "sample", timeoutMs: TIMEOUT_MS };

const GROWERS = ["Mzee Ally", "Mama Tatu", "Shabani F.", "Bi Mwanaidi", "Yohana Z.", "Mama Furaha"];
const GROWERS_PREFIXES = ["255755", "255786", "255715", "255625"];

export function sendCode(story: Story, token: Reference): { token: Reference; codeHash: string } {
  story.seconds(1).service("otp.record_delivery", { token, accepted: true });
  story.seconds(story.dice.between(12, 40));
  return { token, codeHash: CODE.hash };
}

/** Adds an account at `bankCode`, or else the owner's own number. */
export function addChannel(story: Story, owner: Person, bankCode?: string): Reference {
  const account = bankCode
    ? { type: "BANK", bankCode, destination: `0150100${story.dice.digits(5)}0` }
    : { type: owner.network === "TIGO" ? "TIGOPESA" : owner.network, destination: owner.phone };
  const issued = story.as(owner, "channels.add", {
    ...account,
    holderName: owner.name.toUpperCase(),
    code: CODE,
  });
  return story.as(owner, "channels.confirm_add", sendCode(story, issued("token")))("channelId");
}

function answer(story: Story, transid: Reference, ending: Ending): void {
  const reference = `0${story.dice.digits(9)}`;
  const record = (toSend: boolean, outcome: string, message: string): Result =>
    story.service("disbursement.record_answer", { transid, toSend, outcome, message, reference });

  story.seconds(story.dice.between(1.5, 6));
  if (ending === "PAID") {
    record(true, "PAID", "Transaction successful");
  } else if (ending === "REFUSED") {
    record(true, "FAILED", "The recipient's account cannot receive this amount");
  } else if (ending === "SLOW") {
    record(true, "UNKNOWN", "Request in progress");
    story.seconds(200);
    record(false, "PAID", "Transaction successful");
  } else {
    record(true, "UNKNOWN", "No response from upstream system");
    story.seconds(3600).service("sample.use_up_polls", { transid });
    record(false, "UNKNOWN", "No response from upstream system");
  }
}

export function withdraw(
  story: Story,
  owner: Person,
  channels: Channels,
  amount: number,
  ending: Ending = "PAID",
): void {
  const started = story.as(owner, "disbursement.initiate", {
    idempotencyKey: story.key(),
    channelId: channels.get(owner.id),
    amount,
    code: CODE,
  });
  const code = sendCode(story, started("otp", "token"));
  answer(
    story,
    story.as(owner, "disbursement.confirm", { ...code, timeoutMs: TIMEOUT_MS })("transid"),
    ending,
  );
}

function usualEnding(index: number): Ending {
  return index % 11 === 7 ? "REFUSED" : index % 8 === 3 ? "SLOW" : "PAID";
}

export function withdrawals(script: Script, cast: Cast, channels: Channels): void {
  const { dice } = script;
  growing(22, 1, 28).forEach((day, index) => {
    const story = script.on(day);
    const owner = dice.pick(customersOn(day, cast));
    const amount = dice.pick([10_000, 15_000, 20_000, 35_000, 50_000, 80_000]);
    topUpFor(story, owner, amount + FEES);
    withdraw(story.days(dice.between(0.5, 1.9)), owner, channels, amount, usualEnding(index));
  });

  const story = script.on(27.2);
  topUp(story, cast.customers[1], 80_000);
  withdraw(story.days(2.1), cast.customers[1], channels, 75_000, "UNDER_REVIEW");
}

/** A buyer of crops, who tops up each week and pays its growers. */
export function merchantPayouts(script: Script, { merchant }: Cast): void {
  const { dice } = script;
  let count = 0;
  const pay = (story: Story, ending: Ending): void => {
    const grower = count++ % GROWERS.length;
    const paid = story.as(merchant, "merchants.pay", {
      msisdn: `${GROWERS_PREFIXES[grower % GROWERS_PREFIXES.length]}10020${grower}`,
      name: GROWERS[grower],
      amount: dice.pick([24_000, 36_000, 45_000, 60_000, 72_000, 90_000]),
      idempotencyKey: story.key(),
      timeoutMs: TIMEOUT_MS,
    });
    answer(story, paid("transfer", "transid"), ending);
  };

  [4, 5, 7, 8].forEach((payouts, week) => {
    const story = script.on(4.3 + 7 * week);
    topUp(story, merchant, (payouts + 1) * 100_000);
    for (let made = 0; made < payouts; made++) pay(story.days(dice.between(0.1, 0.5)), usualEnding(count));
  });
  pay(script.on(29.5), "UNDER_REVIEW");
}
