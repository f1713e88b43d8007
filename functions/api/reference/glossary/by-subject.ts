const PAYING_NUMBER =
  "The number to ask for its PIN. Mobile money needs this or paymentMethodId, or is refused as PHONE_REQUIRED";

/**
 * Where a name has a meaning of its own. Each subject covers every schema whose name contains it, and the
 * longest that has the field wins. `Query` covers query parameters.
 */
export const BY_SUBJECT: Record<string, Record<string, string>> = {
  Query: {
    status: "Only those with this status",
    type: "Only transactions of this type",
    direction: "Only money in (CREDIT), or only money out (DEBIT)",
    kind: "Only those of this kind",
    channel: "Only those paid this way",
    role: "Only those in which I have this part",
    action: "Only entries of this action",
    format: "The form of the reply",
    amount: "What the recipient is to get",
    days: "How many days to look back, up to 90",
    cursor: "From the last piece's Link header",
  },
  Sort: { empty: "Whether no order is given" },
  GetTransaction: { id: "The transaction's id" },
  CreditWallet: { walletId: "The wallet to credit. By default, the caller's" },
  DebitWallet: { walletId: "The wallet to debit. By default, the caller's" },
  ActivateWallet: { reason: "Why the wallet is activated" },
  DeactivateWallet: { reason: "Why the wallet is deactivated" },
  TopUp: {
    amount: "What is paid into the wallet",
    status: "COMPLETED once the wallet is credited. One that FAILED or EXPIRED can still be paid late",
    requestedAmount: "What the customer asked to pay",
    msisdn: "The number that is asked for its PIN",
  },
  StartTopUpRequest: {
    amount: "What to pay into the wallet, without cents",
    msisdn: PAYING_NUMBER,
  },
  CollectCheckout: { msisdn: PAYING_NUMBER },
  ResolveTopUp: { amount: "What was really paid" },
  Withdrawal: {
    amount: "What the recipient is to get, without cents. The fees come on top",
    status: "Only COMPLETED, REFUNDED and FAILED are final. In MANUAL_REVIEW a person must decide",
    destination: "The phone or account number, partly hidden",
  },
  Payout: { destination: "The phone or account number, partly hidden" },
  Transfer: {
    amount: "What the recipient gets",
    phone: "The recipient's phone number",
  },
  Checkout: {
    amount: "What each buyer pays",
    buyerId: "The only user who may pay it. Null if anyone may",
    name: "What the item is called",
  },
  Item: { name: "What the item is called" },
  Order: {
    amount: "The price of all the items",
    reason: "What is wrong with the order",
  },
  OrderInstallment: {
    number: "Which part this is, counted from 1",
    amount: "What this part costs",
  },
  OrderRefund: { amount: "What went back to the buyer" },
  PaymentMethod: {
    paymentMethods: "The user's methods",
    isActive: "False if the user has turned it off",
    balance: "What the gift card holds",
    email: "The PayPal account's email address",
    network: "The cryptocurrency's network",
    provider: "The mobile payment's provider, such as Apple Pay",
    walletId: "The wallet's id at its provider",
  },
  Payment: {
    name: "The recipient's name",
    amount: "What the recipient gets",
    msisdn: "The recipient's mobile number",
  },
  BatchRow: {
    name: "The recipient's name",
    amount: "What the recipient gets",
  },
  MerchantPaymentAccepted: {
    state: "Do not pay a pending one again: repeat it with the same Idempotency-Key",
  },
  Ignored: { reason: "Why the line was passed over" },
  Difference: { reason: "How the line and the payout differ" },
  Warning: { message: "The warning, in English" },
  Finding: { message: "What was found, in English" },
  AuditEntry: { details: "What was changed. Each action has its own fields" },
  SettingRange: { name: "The setting's name" },
  BooksAccount: { name: "The account's name" },
  BalanceAccount: { name: "The account's name" },
  ReportAccount: { name: "The account's name" },
  PeriodReport: {
    revenue: "What the platform earned, by source",
    source: "What it was earned on",
  },
  OverviewNetwork: { attempts: "How many were tried" },
  CreateWebhook: { events: "The types of event to send. By default, all" },
  Delivery: { lastAnswer: "What the receiver last answered" },
};
