import { compact } from "./typed.ts";

/**
 * Each mobile-money wallet: the name that is shown for it, and then the others that it goes by. Letter case
 * and separators make no difference, so "Halo Pesa" is also HALOPESA and HALO_PESA.
 */
const WALLETS = [
  ["M-Pesa", "Vodacom M-Pesa", "M-Pesa Vodacom", "Vodacom", "Voda"],
  ["Airtel Money", "Airtel"],
  ["Tigo Pesa", "Tigo", "Mixx by Yas", "Mixx", "Yas", "Yas Mixx", "Mixx by Yas (Tigo Pesa)"],
  ["Halo Pesa", "Halotel HaloPesa", "Halotel"],
  ["Selcom Pesa", "Selcom"],
  ["Azam Pesa"],
  ["Ezy Pesa", "Zantel EzyPesa"],
];

/** The one name of each wallet that the reference offers on every route, beside the route's own spelling. */
export const NETWORKS = ["MPESA", "AIRTEL", "TIGO", "HALOPESA", "SELCOM_PESA", "AZAM_PESA", "EZY_PESA"];

/** Every name of the wallet that an API spells as `code`, or none if `code` is not a wallet. */
export function namesOfWallet(code: string): string[] {
  return WALLETS.find((names) => names.some((name) => compact(name).toUpperCase() === compact(code))) ?? [];
}
