/**
 * The only reads that an upgrade may change: those that a release got wrong. `correct` edits the body that the
 * release gave into the one that is right, and is also given every other read. `lastWrongIn` is the format of the
 * last release with the fault.
 */
export const CORRECTIONS = [
  {
    why: "A checkout that was taken for cash on delivery showed as paid",
    lastWrongIn: 1,
    path: /^\/checkouts\//,
    correct({ data }, reads) {
      const isItsOrder = ({ body }) => body.data?.checkoutId === data.checkoutId && body.data.orderId;
      if (reads.find(isItsOrder)?.body.data.paymentMethod === "CASH_ON_DELIVERY") data.status = "ORDERED";
    },
  },
  {
    why: "A payment method with nothing to verify was pending for ever",
    lastWrongIn: 1,
    path: /my-payment-methods$/,
    correct({ data }) {
      for (const { paymentMethodType, details } of data.paymentMethods) {
        const hasNoHolder = /^(CRYPTO|MOBILE_PAYMENT|WALLET|GIFT_CARD|CASH)/.test(paymentMethodType);
        if (hasNoHolder && details.status === "Pending") details.status = "Active";
      }
    },
  },
  {
    why: "A statement named its holder by a masked phone, which proves nothing to a bank",
    lastWrongIn: 1,
    path: /format=pdf$/,
    correct([lines], reads) {
      const { user } = reads.find(({ path }) => path.endsWith("format=pdf"));
      lines[lines.indexOf(`2557****${user.phone.slice(-3)}`)] = `+${user.phone}`;
    },
  },
];

/** Refusals that were removed on purpose, in the words in which `routeBreaks` reports each. */
export const RETIRED_REFUSALS = [
  // An admin's ruling is what a paused release waits for.
  "POST /api/v1/admin/orders/{orderId}/resolve: 400 refusal RELEASE_PAUSED was removed",
];

/** The first release's document listed these on every route, and gave every refusal both kinds of `data`. */
const INEXACT_IN_THE_FIRST_DOCUMENT = [
  / refusal (ROUTE_NOT_FOUND|AMOUNT_TOO_LARGE|USER_NOT_FOUND) was removed$/,
  /^GET .* refusal (BODY_TOO_LARGE|VALIDATION_FAILED) was removed$/,
  /: 422 reply\.data was string or object, and is object$/,
  /: (?!422)[45]\d\d reply\.data was string or object, and is string$/,
];

/**
 * Whether a break that `routeBreaks` reports is only the document dropping something that the server never
 * did.
 */
export function isOnlyMoreExact(line, { format }) {
  return format === 1 && INEXACT_IN_THE_FIRST_DOCUMENT.some((pattern) => pattern.test(line));
}
