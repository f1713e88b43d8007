/** Enough for a live service to start. Nothing listens at these addresses. */
export const LIVE_ENV = {
  SELCOM_BASE_URL: "http://127.0.0.1:9",
  SELCOM_API_KEY: "key",
  SELCOM_API_SECRET: "secret",
  SELCOM_VENDOR: "TILL0001",
  SELCOM_PIN: "0123",
  SMS_PROVIDER: "beem",
  SMS_BASE_URL: "http://127.0.0.1:9",
  SMS_API_KEY: "key",
  SMS_API_SECRET: "secret",
  SMS_SENDER: "HAZINA",
};

/** The account that customers send bank deposits to. */
export const BANK_ENV = {
  BANK_NAME: "CRDB Bank",
  BANK_ACCOUNT_NAME: "Hazina Trust",
  BANK_ACCOUNT_NUMBER: "0150000000000",
};
