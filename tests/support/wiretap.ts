/**
 * Sits between the service and the simulator. It records every call, and can answer in the simulator's
 * place.
 */
export class Wiretap {
  calls = [];
  #overrides = [];

  constructor(stack) {
    const simulator = stack.routes.sandbox;
    stack.routes.sandbox = async (request) => {
      const url = new URL(request.url);
      if (!/^\/sandbox\/(selcom|sms)\//.test(url.pathname)) return simulator(request);

      const body = request.method === "POST" ? await request.text() : undefined;
      const call = {
        path: url.pathname,
        fields: body ? JSON.parse(body) : Object.fromEntries(url.searchParams),
      };
      this.calls.push(call);
      const passOn = () =>
        simulator(new Request(url, { method: request.method, headers: request.headers, body }));
      const override = this.#overrides.findLast(({ path }) => url.pathname.includes(path));
      return await override?.answer({ ...call, passOn }) ?? passOn();
    };
  }

  /** Calls whose path contains `path` go to `answer`. If it gives nothing, the simulator answers. */
  on(path, answer) {
    this.#overrides.push({ path, answer });
  }

  /** The fields of each call whose path contains `path`. */
  sentTo(path) {
    return this.calls.filter((call) => call.path.includes(path)).map((call) => call.fields);
  }

  /** Lets the simulator answer every call again. */
  restore() {
    this.#overrides = [];
  }

  /** As `restore`, and forgets the calls so far. */
  reset() {
    this.restore();
    this.calls = [];
  }
}

export function selcomSays(resultcode, result, message = "", { status = 200, data = [] } = {}) {
  return () => Response.json({ reference: "0123456789", resultcode, result, message, data }, { status });
}

export function orderIs(payment_status, amount) {
  return ({ fields }) =>
    selcomSays("000", "SUCCESS", "", { data: [{ ...fields, payment_status, amount }] })();
}

export const htmlPage = (status) => () => new Response("<html>Bad gateway</html>", { status });

/** A reply that starts and never ends. */
export const silence = () => new Response(new ReadableStream());
