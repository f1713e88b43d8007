/** A Selcom and an SMS gateway that misbehave. What they record as paid is the simulation's truth. */
import http from "node:http";
import { text } from "node:stream/consumers";
import { Random } from "./random.ts";

const says = (resultcode, result, message = "", data = [], status = 200) => ({
  status,
  json: { resultcode, result, message, data },
});
const success = (data) => says("000", "SUCCESS", "", data);
const FAILED = says("010", "FAIL", "Invalid mobile number or operator not supported");
const AMBIGUOUS = says("999", "AMBIGUOUS", "No reponse from upstream system");
const IN_PROGRESS = says("111", "INPROGRESS");
const NOT_WHITELISTED = says("403", "FAIL", "Source IP not whitelisted (4032)", [], 403);
const NO_ANSWERS = [
  "silence",
  "reset",
  "html",
  says("403", "FAIL", "No reponse from upstream system", [], 403),
];

export class Gateway {
  /** By order id: `phone`, `amount`, `status`, and `paid` once the customer's money is taken. */
  orders = new Map();
  /** By `destination:amount`, which the simulation never uses twice: `paid`, and how many `sends` came. */
  transfers = new Map();
  misbehaves = false;
  /** Awaited before and after each call is acted on. */
  onStep = () => {};
  onPaid = () => {};
  /** The latest text with a code in it, by phone. */
  #codes = new Map();
  #byTransid = new Map();
  #later = new Map();

  constructor(seed) {
    this.seed = seed;
    this.random = new Random(`${seed}/gateway`);
  }

  async start() {
    this.server = http.createServer((request, response) =>
      this.#serve(request, response).catch(() => response.destroy())
    );
    await new Promise((resolve) => this.server.listen(0, "127.0.0.1", resolve));
    this.url = `http://127.0.0.1:${this.server.address().port}`;
    return this;
  }

  [Symbol.dispose]() {
    for (const timer of this.#later.keys()) clearTimeout(timer);
    this.server.closeAllConnections();
    this.server.close();
  }

  /** Stops misbehaving, and lets every late payment and webhook happen now. */
  calmDown() {
    this.misbehaves = false;
    for (const [timer, act] of this.#later) clearTimeout(timer), act();
    this.#later.clear();
  }

  /** The latest code that reached this phone, if its text has these words. */
  codeFor(phone, words = "") {
    const text = this.#codes.get(phone);
    return text?.includes(words) ? /\d{6}/.exec(text)[0] : undefined;
  }

  async #serve(request, response) {
    const url = new URL(request.url, this.url);
    const fields = request.method === "POST"
      ? JSON.parse(await text(request))
      : Object.fromEntries(url.searchParams);
    await this.onStep();
    const lost = this.misbehaves && this.random.chance(5);
    const answer = lost
      ? this.random.pick([...NO_ANSWERS, NOT_WHITELISTED])
      : this.#act(url.pathname, fields);
    await this.onStep();

    if (answer === "reset") response.destroy();
    else if (answer === "html") response.writeHead(502).end("<html>Bad gateway</html>");
    else if (answer !== "silence") response.writeHead(answer.status).end(JSON.stringify(answer.json));
  }

  #act(path, fields) {
    if (path === "/v1/send") {
      if (fields.message.startsWith("Your code")) {
        this.#codes.set(fields.recipients[0].dest_addr, fields.message);
      }
      return { status: 200, json: { code: 100, valid: 1 } };
    }
    if (path.includes("create-order")) return this.#createOrder(fields);
    if (path.endsWith("-payment")) return this.#prompt(this.orders.get(fields.order_id));
    if (path.endsWith("order-status")) {
      return this.orders.has(fields.order_id)
        ? success([this.#describe(fields.order_id)])
        : says("404", "FAIL");
    }
    if (path.endsWith("list-orders")) return success([...this.orders.keys()].map((id) => this.#describe(id)));
    if (path.includes("lookup")) return success([{ name: "A CUSTOMER" }]);
    if (path.endsWith("balance")) return success([{ balance: "1000000000" }]);
    if (path.endsWith("query")) return this.#query(this.#byTransid.get(fields.transid));
    return this.#send(fields);
  }

  #describe(order_id) {
    const { status, paid, amount } = this.orders.get(order_id);
    return { order_id, payment_status: status, amount: String(paid ?? amount) };
  }

  #createOrder({ order_id: id, buyer_phone: phone, amount, webhook, payment_methods }) {
    const order = {
      id,
      phone,
      amount,
      webhook: atob(webhook),
      status: "PENDING",
      random: new Random(`${this.seed}/${phone}:${amount}`),
    };
    this.orders.set(id, order);
    if (payment_methods) this.#prompt(order);
    return success([{ payment_gateway_url: btoa("https://pay.example/") }]);
  }

  #prompt(order) {
    const { random } = order;
    const fate = random.weighted({
      paid: 12,
      late: 2,
      cancelledThenPaid: 1,
      mispaid: 1,
      ignored: 1,
      cancelled: 1,
      refused: 1,
    });
    if (fate === "refused") return says("010", "FAIL", "Subscriber not found");
    if (fate.startsWith("cancelled")) order.status = random.pick(["CANCELLED", "USERCANCELED", "REJECTED"]);
    if (fate === "ignored" || fate === "cancelled") this.#webhook(order);
    else {this.#after(fate === "paid" ? random.between(0, 30) : random.between(1000, 8000), () =>
        this.#pay(order, fate));}
    return random.chance(10) ? random.pick(NO_ANSWERS) : random.pick([success(), says("111", "PENDING")]);
  }

  #pay(order, fate) {
    Object.assign(order, {
      status: "COMPLETED",
      paid: fate === "mispaid" ? order.amount - 500 : order.amount,
    });
    this.onPaid(order);
    const deliveries = order.random.pick([0, 1, 1, 1, 3]);
    for (let sent = 0; sent < deliveries; sent++) {
      this.#after(order.random.pick([0, 0, 3000]), () => this.#webhook(order));
    }
  }

  /** Always claims success, so for an unpaid order it is a forgery. */
  #webhook({ id, amount, webhook }) {
    const body = JSON.stringify({
      order_id: id,
      amount,
      payment_status: "COMPLETED",
      result: "SUCCESS",
      resultcode: "000",
    });
    fetch(webhook, { method: "POST", body }).then((response) => response.text()).catch(() => {});
  }

  #after(delayMs, act) {
    if (!this.misbehaves) return act();
    const timer = setTimeout(() => (this.#later.delete(timer), act()), delayMs);
    this.#later.set(timer, act);
  }

  #send({ transid, utilityref, recipientAccount, amount }) {
    const key = `${utilityref ?? recipientAccount}:${amount}`;
    const random = new Random(`${this.seed}/${key}`);
    const manner = random.weighted({ prompt: 10, slow: 4, noAnswer: 4, stuck: 1 });
    const transfer = {
      amount,
      paid: random.chance(75),
      sends: (this.transfers.get(key)?.sends ?? 0) + 1,
      unclearQueries: { prompt: 0, slow: random.between(0, 3), noAnswer: 0, stuck: Infinity }[manner],
    };
    this.transfers.set(key, transfer);
    this.#byTransid.set(transid, transfer);
    return {
      prompt: transfer.paid ? success() : FAILED,
      slow: IN_PROGRESS,
      noAnswer: random.pick(NO_ANSWERS),
      stuck: AMBIGUOUS,
    }[manner];
  }

  #query(transfer) {
    if (!transfer || transfer.unclearQueries-- > 0) return AMBIGUOUS;
    return transfer.paid ? success() : FAILED;
  }
}
