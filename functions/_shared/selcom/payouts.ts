import { z } from "zod";
import { type Answer, isOurFault, refused, SafeText, succeeded, WRONG_NUMBER_OR_NETWORK } from "./answer.ts";
import { type Selcom, throwawayId } from "./client.ts";

export const CHANNEL_TYPES = ["MPESA", "AIRTEL", "TIGOPESA", "HALOPESA", "SELCOM_PESA", "BANK"] as const;

/** A null `channelType` is whichever wallet the number belongs to today. `bank` is Selcom's code. */
export const Account = z.object({
  channelType: z.enum(CHANNEL_TYPES).nullable(),
  destination: z.string(),
  bank: z.string().nullable(),
});
type Account = z.output<typeof Account>;

export const Transfer = Account.extend({
  transid: z.string(),
  amount: z.int(),
  holderName: z.string(),
  sender: z.object({ id: z.string(), phone: z.string().nullable() }),
});
export type Transfer = z.output<typeof Transfer>;

export const SentTransfer = Transfer.pick({ transid: true, channelType: true });
export type SentTransfer = z.output<typeof SentTransfer>;

const ANY_WALLET = "CASHIN";
const WALLET_CODES = { MPESA: "VMCASHIN", AIRTEL: "AMCASHIN", TIGOPESA: "TPCASHIN", HALOPESA: "HPCASHIN" };

export function sendTransfer(selcom: Selcom, transfer: Transfer): Promise<Answer> {
  const { transid, amount, channelType, destination, sender } = transfer;
  const payment = { amount, vendor: selcom.config.SELCOM_VENDOR, pin: selcom.config.SELCOM_PIN };

  if (channelType === "BANK") {
    return selcom.post("/qwiksend/process", {
      transid,
      recipientFiCode: transfer.bank ?? "",
      recipientAccount: destination,
      recipientName: transfer.holderName,
      senderAccount: sender.id,
      senderName: selcom.config.SMS_SENDER, // Not the user's name, which they can set to anything.
      ...payment,
      msisdn: sender.phone ?? selcom.config.BILLING_PHONE,
      purpose: "GIFT", // The only value that Selcom's reference shows for this product.
    });
  }
  const [path, utilitycode] = channelType === "SELCOM_PESA"
    ? ["/selcompesa/cashin", "SPSCASHIN"]
    : ["/walletcashin/process", channelType ? WALLET_CODES[channelType] : ANY_WALLET];
  return selcom.post(path, { transid, utilitycode, utilityref: destination, ...payment });
}

/** A payout can only be asked about on the product that it was sent through. */
export function queryTransfer(selcom: Selcom, { transid, channelType }: SentTransfer): Promise<Answer> {
  const product = channelType === "BANK"
    ? "qwiksend"
    : channelType === "SELCOM_PESA"
    ? "selcompesa"
    : "walletcashin";
  return selcom.get(`/${product}/query`, { transid });
}

export function askForFloat(selcom: Selcom): Promise<Answer> {
  const { SELCOM_VENDOR: vendor, SELCOM_PIN: pin } = selcom.config;
  return selcom.post("/vendor/balance", { vendor, pin, transid: throwawayId() });
}

const Float = z.object({
  balance: z.union([z.number(), z.string()]).transform((balance) =>
    String(balance).replaceAll(",", "").trim()
  )
    .pipe(z.string().regex(/^-?\d{1,20}(\.\d+)?$/)),
});

export function readFloat(answer: Answer): string | undefined {
  return succeeded(answer) ? Float.safeParse(answer.data[0]).data?.balance : undefined;
}

export interface Holder {
  name: string;
  /** Whether the number is on the network that was named. Undefined if Selcom's lookups cannot tell. */
  isOnOwnNetwork?: boolean;
}

type NameLookup = Holder | { problem: "NOT_FOUND" | "UNAVAILABLE"; code?: string };

export async function lookUpName(
  selcom: Selcom,
  { channelType, destination, bank }: Account,
): Promise<NameLookup> {
  const ask = async (path: string, fields: Record<string, string>) =>
    readName(await selcom.get(path, { ...fields, transid: throwawayId() }));
  const askWallet = (utilitycode: string) =>
    ask("/walletcashin/namelookup", { utilitycode, utilityref: destination });

  if (channelType === "BANK") {
    return await ask("/qwiksend/lookup/", { bank: bank ?? "", account: destination });
  }
  if (channelType === "SELCOM_PESA") return await ask("/selcompesa/namelookup", { utilityref: destination });

  // Not every wallet has a lookup of its own. By the reference, M-Pesa has none.
  const own = channelType && await askWallet(WALLET_CODES[channelType]);
  if (own && "name" in own) return { ...own, isOnOwnNetwork: true };
  const any = await askWallet(ANY_WALLET);
  return "name" in any && own?.code === WRONG_NUMBER_OR_NETWORK ? { ...any, isOnOwnNetwork: false } : any;
}

const Name = z.object({ name: SafeText.pipe(z.string().min(1)) });

function readName(answer: Answer): NameLookup {
  if (succeeded(answer)) return Name.safeParse(answer.data[0]).data ?? { problem: "NOT_FOUND" };
  const isNotThere = refused(answer) && answer.httpStatus === 200 && !isOurFault(answer);
  return { problem: isNotThere ? "NOT_FOUND" : "UNAVAILABLE", code: answer.resultcode };
}
