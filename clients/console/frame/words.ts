/** Amounts, times and the API's names, as people read them. */
import { localTime } from "../../../functions/_shared/time.ts";

const grouped = new Intl.NumberFormat("en", {
  minimumFractionDigits: 2,
  trailingZeroDisplay: "stripIfInteger",
});

export const figure = (amount: number): string => grouped.format(amount || 0).replace("-", "−");
export const shillings = (amount: number): string => `${figure(amount)} TZS`;
export const signed = (amount: number): string => `${amount > 0 ? "+" : ""}${shillings(amount)}`;
export const counted = (count: number, noun: string): string =>
  `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;
export const phoneNumber = (phone: string | null): string | null => phone && `+${phone.replace(/^\+/, "")}`;
export const joined = (...parts: (string | null | undefined | false)[]): string =>
  parts.filter(Boolean).join(" · ");

/** The API's times are East African and name no zone. They are shown as they are, wherever the browser is. */
const dayFormat = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeZone: "UTC" });
export const day = (time: string): string => dayFormat.format(new Date(time.slice(0, 10)));
export const when = (time: string): string => `${day(time)}, ${time.slice(11, 16)}`;
export const today = (): string => localTime().slice(0, 10);

export const TIME_UNITS = [["day", 86_400], ["hour", 3600], ["minute", 60], ["second", 1]] as const;

/** The largest unit that measures this time exactly. */
export function unitOf(seconds: number): typeof TIME_UNITS[number] {
  return TIME_UNITS.find(([, length]) => seconds % length === 0) ?? ["second", 1];
}

export function duration(seconds: number): string {
  const [unit, length] = unitOf(seconds);
  return counted(seconds / length, unit);
}

/** Only the names that would read badly if they were just spelt out. */
const NAMES = new Map(Object.entries({
  MPESA: "M-Pesa",
  AIRTEL: "Airtel Money",
  TIGO: "Mixx",
  HALOPESA: "HaloPesa",
  SELCOM_PESA: "Selcom Pesa",
  AWAITING_CUSTOMER_ACTION: "Awaiting customer",
  MANUAL_REVIEW: "In review",
  WALLET_TOPUP: "Top-up",
  WALLET_WITHDRAWAL: "Withdrawal",
  WALLET_DEACTIVATED: "Wallet frozen",
  DISBURSEMENT: "Payout",
}));

/** FLOAT_LOW and platformFee as "Float low" and "Platform fee", so that a name that is new still reads well. */
export function inWords(name: string): string {
  const words = name.replace(/([a-z])([A-Z])/g, "$1 $2").replace(/[_-]/g, " ").toLowerCase()
    .replace(/\btop ?up/, "top-up").replace(/\b(otp|sms)\b/, (letters) => letters.toUpperCase())
    .replace("selcom", "Selcom");
  return NAMES.get(name) ?? words.charAt(0).toUpperCase() + words.slice(1);
}
