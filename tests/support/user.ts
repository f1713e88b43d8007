import { assert, ok } from "./assert.ts";

let numbers = 0;

/** A number that no other test in this file has. */
export function newPhone() {
  return `255754${String(100_000 + numbers++)}`;
}

/** The simulator's numbers, by the outcome that each gives. */
export const NUMBERS = {
  success: "255754999001",
  refusal: "255754999002",
  slowSuccess: "255754999003",
  slowFailure: "255754999004",
  ambiguous: "255754999005",
  timeout: "255754999006",
  noWebhook: "255754999007",
  wrongAmount: "255754999008",
  unknownAccount: "255754999009",
  noSms: "255754999010",
  reversal: "255754999011",
  ourFault: "255754999012",
  failed: "255754999013",
};

export const newKey = () => crypto.randomUUID();

/** Someone who calls the API over HTTP, with or without a token. */
export class User {
  constructor(app, { id, phone, email, token, origin } = {}) {
    Object.assign(this, { app, id, phone, email, token, origin });
  }

  /** The same user, calling another instance of the `api` function. */
  at(origin) {
    return new User(this.app, { ...this, origin });
  }

  /** A body that is not a plain object or an array is sent as it is. */
  async request(method, path, body, headers = {}) {
    const isJson = body?.constructor === Object || Array.isArray(body);
    const base = this.origin ?? `${this.app.apiUrl}/functions/v1`;
    const response = await fetch(base + (path.startsWith("/api/") ? path : `/api/v1${path}`), {
      method,
      body: isJson ? JSON.stringify(body) : body,
      headers: {
        ...isJson && { "Content-Type": "application/json" },
        ...this.token && { Authorization: `Bearer ${this.token}` },
        ...headers,
      },
    });
    const bytes = await response.bytes();
    const text = new TextDecoder().decode(bytes);
    const json = response.headers.get("content-type")?.includes("json") && text
      ? JSON.parse(text)
      : undefined;
    const reply = { status: response.status, headers: response.headers, bytes, text, body: json };
    this.app.onReply?.(method, new URL(response.url).pathname.replace("/functions/v1", ""), reply);
    return reply;
  }

  get = (path) => this.request("GET", path);
  post = (path, body, headers) => this.request("POST", path, body, headers);
  put = (path, body) => this.request("PUT", path, body);
  patch = (path, body) => this.request("PATCH", path, body);
  delete = (path, body) => this.request("DELETE", path, body);

  async balance() {
    return ok(await this.get("/wallet/balance")).balance;
  }

  /** The texts on this user's phone, newest first. */
  async messages() {
    return (await this.app.handset(this.phone)).messages.map(({ text }) => text);
  }

  async code() {
    return (await this.messages()).map((text) => /^Your code is (\d{6})\./.exec(text)).find(Boolean)[1];
  }

  /** The right answer to the OTP that `reply` has just sent. */
  async answer(reply) {
    return { otpToken: ok(reply).otpToken, otpCode: await this.code() };
  }

  startTopUp(fields = {}) {
    return this.post("/collection/initiate", {
      channel: "MPESA",
      amount: 50_000,
      msisdn: this.phone,
      idempotencyKey: newKey(),
      ...fields,
    });
  }

  async topUpStatus({ collectionRequestId }) {
    return ok(await this.get(`/collection/status/${collectionRequestId}`), "Collection status retrieved");
  }

  async fund(amount) {
    assert.equal(ok(await this.startTopUp({ amount, msisdn: NUMBERS.success })).status, "COMPLETED");
  }

  lookUp(fields = {}) {
    return this.post("/disbursement/channels/lookup", {
      channelType: "MPESA",
      destination: newPhone(),
      ...fields,
    });
  }

  async startAddingChannel(fields = {}) {
    const account = { channelType: "MPESA", destination: newPhone(), ...fields };
    const { confirmationToken } = ok(await this.lookUp(account));
    return await this.post("/disbursement/channels/add", { ...account, confirmationToken });
  }

  async addChannel(fields) {
    const answer = await this.answer(await this.startAddingChannel(fields));
    return this.channel = ok(await this.post("/disbursement/channels/add/confirm", answer));
  }

  async deleteChannel({ channelId }) {
    const answer = await this.answer(await this.delete(`/disbursement/channels/${channelId}`));
    return await this.delete(`/disbursement/channels/${channelId}/confirm?${new URLSearchParams(answer)}`);
  }

  startWithdrawal(fields = {}) {
    return this.post("/disbursement/initiate", {
      channelId: this.channel?.channelId,
      amount: 10_000,
      idempotencyKey: newKey(),
      ...fields,
    });
  }

  confirm(answer) {
    return this.post(`/disbursement/confirm?${new URLSearchParams(answer)}`);
  }

  async withdrawalStatus({ disbursementRequestId }) {
    return ok(
      await this.get(`/disbursement/status/${disbursementRequestId}`),
      "Disbursement status retrieved",
    );
  }

  startTransfer({ phone }, fields = {}) {
    return this.post("/transfers/initiate", { phone, amount: 10_000, idempotencyKey: newKey(), ...fields });
  }

  async transfer(recipient, fields) {
    return await this.post(
      "/transfers/confirm",
      await this.answer(await this.startTransfer(recipient, fields)),
    );
  }

  async closeWallet() {
    return await this.post("/wallet/close/confirm", await this.answer(await this.post("/wallet/close")));
  }

  /** Starts and confirms a withdrawal, and gives its status. */
  async withdraw(fields) {
    const started = await this.startWithdrawal(fields);
    assert.equal(
      ok(await this.confirm(await this.answer(started)), "Withdrawal processed successfully"),
      null,
    );
    return await this.withdrawalStatus(ok(started));
  }
}

/** The same answer to an OTP, with a wrong code. */
export function wrong({ otpToken, otpCode }) {
  return { otpToken, otpCode: otpCode === "000000" ? "000001" : "000000" };
}
