/** What each setting is called, what it does, and how it is measured. The API knows only names and ranges. */
import { duration, figure, inWords, shillings } from "../../frame/words.ts";

const GROUPS: Record<string, Record<string, [label: string, help: string]>> = {
  "Controls": {
    payoutsPaused: [
      "Payouts paused",
      "The emergency stop. New payouts and transfers are refused, and batches wait. Those already sent carry on.",
    ],
    approvalThreshold: [
      "Two-person approval from",
      "Once an admin's decisions reach this in 24 hours, a second must approve them, and every change of a setting.",
    ],
    staffNeedSecondFactor: [
      "Staff need a second factor",
      "Have everyone set up their authenticator app first.",
    ],
    floatWarningLevel: ["Float warning level", "A lower float at Selcom opens a finding."],
  },
  "Fees": {
    platformFee: ["Platform fee", "Our fee on each payout."],
    selcomFee: ["Transfer fee on a payout", "Charged on each payout, to cover Selcom's fee."],
    transferFee: ["Fee between wallets", "What a customer pays to send money to another."],
    escrowFeePercent: ["Sale fee", "Our share of each sale."],
  },
  "Top-ups": {
    minTopUp: ["Smallest top-up", "A smaller one is refused."],
    maxTopUp: ["Largest top-up", "A larger one is refused."],
    dailyTopUpLimit: ["Daily top-up limit", "For each wallet, over the last 24 hours."],
    maxBalance: ["Largest balance", "No top-up starts that would take a wallet above this."],
    cardHoldSeconds: ["Hold on card money", "A card top-up cannot be paid out for this long."],
    collectionExpirySeconds: ["Time to pay", "A top-up that is not paid by then expires."],
    collectionPollSeconds: ["Check a top-up every", "How often Selcom is asked about an open top-up."],
  },
  "Payouts": {
    minWithdrawal: ["Smallest withdrawal", "Selcom pays out no less than 1,000 TZS."],
    maxWithdrawal: ["Largest withdrawal", "A larger withdrawal or transfer is refused."],
    dailyWithdrawalLimit: [
      "Daily withdrawal limit",
      "A wallet's withdrawals and transfers, over the last 24 hours, without fees.",
    ],
    payoutPollSeconds: ["Check a payout every", "How often Selcom is asked about an open payout."],
    payoutMaxPolls: ["Checks before review", "After this many, a payout waits for a person."],
    bulkPayoutsPerMinute: ["Pace of batches", "The most rows that all batches together send."],
  },
  "Transfers": {
    transfersEnabled: ["Transfers between wallets", "Whether customers can send money to each other."],
  },
  "Withdrawal channels": {
    maxChannels: ["Most channels", "For each customer."],
    channelCoolingSeconds: ["Cooling time", "The wait for a new channel, and after a change of phone."],
    channelRecheckSeconds: ["Look the holder up again after", "This is done before a withdrawal."],
    channelAddWindowSeconds: [
      "Time to add channels",
      "Channels can be added only this long after the first.",
    ],
    lookupTokenSeconds: ["Time to confirm a name", "How long a looked-up name can be used to add a channel."],
  },
  "Orders": {
    dailySpendLimit: [
      "Daily spending limit",
      "A wallet's purchases, instalments and refunds to buyers, over the last 24 hours.",
    ],
    checkoutExpirySeconds: ["Time to check out", "A checkout that is not paid by then expires."],
    shipDeadlineSeconds: ["Time to ship", "An order that is not shipped by then is refunded."],
    autoReleaseSeconds: [
      "Time to dispute",
      "A shipped order that is not disputed by then is paid to the seller.",
    ],
    installmentGraceSeconds: [
      "Time to pay a late instalment",
      "After this, the order is cancelled and all that was paid goes back.",
    ],
    orderNotices: [
      "Texts about orders",
      "Buyers and sellers are told of a sale, a shipment, a dispute, a release, a refund and a cancellation.",
    ],
  },
  "One-time codes": {
    otpSeconds: ["A code lasts", "After this, the customer must ask for another."],
    otpAttempts: ["Tries for each code", "This many wrong answers lock a code."],
    otpSendsPerTenMinutes: ["Codes in ten minutes", "For each customer, failed sends included."],
    otpFailuresPerDay: ["Wrong codes in a day", "After this many, a customer's codes are paused."],
  },
  "Rate limits": {
    readsPerMinute: ["Customers' reads", "For each customer, and each of wallet, history and the rest."],
    movesPerMinute: [
      "Customers' payments",
      "For each customer, and each of top-ups, withdrawals and name lookups.",
    ],
    merchantPerMinute: ["Merchants' requests", "For each merchant."],
    adminPerMinute: ["Staff decisions and scripts", "For each member of staff."],
    consolePerMinute: ["This console's reads", "For each member of staff."],
  },
};

const OTHER = "Other";
export const GROUP_NAMES = [...Object.keys(GROUPS), OTHER];

/** A setting's name ends in its unit, so even one that is not listed above is shown in the right unit. */
const UNITS = [
  { unit: "seconds", names: /Seconds$/, inWords: duration },
  { unit: "%", names: /Percent$/, inWords: (value: number) => `${value}%` },
  { unit: "a minute", names: /PerMinute$/, inWords: (value: number) => `${figure(value)} a minute` },
  { unit: "TZS", names: /(Fee|TopUp|Withdrawal|Limit|Balance|Level|Threshold)$/, inWords: shillings },
];

export interface Described {
  group: string;
  /** Within its group. */
  place: number;
  label: string;
  help?: string;
  unit?: string;
}

export function describeSetting(name: string): Described {
  const [group, members] = Object.entries(GROUPS).find(([, known]) => Object.hasOwn(known, name)) ??
    [OTHER, {}];
  const [label, help] = members[name] ?? [inWords(name)];
  const unit = UNITS.find(({ names }) => names.test(name))?.unit;
  return { group, place: Object.keys(members).indexOf(name), label, help, unit };
}

export function valueInWords(name: string, value: unknown): string {
  if (typeof value !== "number") return value ? "On" : "Off";
  return (UNITS.find(({ names }) => names.test(name))?.inWords ?? figure)(value);
}
