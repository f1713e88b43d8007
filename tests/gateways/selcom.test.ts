import http from "node:http";
import { loadConfig } from "../../functions/_shared/config.ts";
import { createSelcom } from "../../functions/_shared/selcom/client.ts";
import { signedHeaders } from "../../functions/_shared/selcom/signing.ts";
import { localTime } from "../../functions/_shared/time.ts";
import { assert, has } from "../support/assert.ts";

const MORNING = "2026-03-06T10:30:45+03:00";

/** Digests from Selcom's own Node and Python SDKs, for a made-up key and secret. */
const VECTORS = [
  [MORNING, { order_id: "ORD-0001" }, "mCkCP69RcBKfoPdT3DnLvVe4AiziiWMe6Wn2cFKqA3k="],
  [MORNING, {
    transid: "WD0001",
    utilitycode: "VMCASHIN",
    utilityref: "255754000001",
    amount: 10000,
    vendor: "TILL0001",
    pin: "0123",
  }, "U/UH0TeUYFTfmPYp+unMm4I3um0e4MQcfptKXItjdNI="],
  [`${localTime(new Date("2026-03-06T21:05:09Z"))}+03:00`, {
    vendor: "TILL0001",
    order_id: "ORD-0002",
    buyer_email: "a+b@example.com",
    buyer_name: "Zoë Ng'ombe & Co",
    buyer_phone: "255684000002",
    amount: 5000,
    currency: "TZS",
    webhook: "aHR0cHM6Ly9leGFtcGxlLmNvbS9ob29rcw==",
    buyer_remarks: "",
    no_of_items: 1,
  }, "BkRCHtWhJ0NLNomWtlZ1F6wE6h2j+OU06fk8+TQAxuQ="],
  [MORNING, {
    transid: "T0001",
    order_id: "ORD-0002",
    reference: "0281121212",
    result: "SUCCESS",
    resultcode: "000",
    payment_status: "COMPLETED",
  }, "o6hfZGLId/m/dXEdTyYrRXlaLp7FqVulUzlGyruFsJ8="],
  ["2026-03-06T10:30:45+0300", { order_id: "ORD-0001" }, "QphE08i2ntQV2GIE0l+2/QaoPCUzNKkE3B5PF7OPcqY="],
];

Deno.test("our signatures equal those of Selcom's SDKs", () => {
  for (const [timestamp, fields, digest] of VECTORS) {
    assert.deepEqual(
      signedHeaders({ apiKey: "test-api-key", apiSecret: "test-api-secret" }, timestamp, fields),
      {
        "Authorization": "SELCOM dGVzdC1hcGkta2V5",
        "Timestamp": timestamp,
        "Digest-Method": "HS256",
        "Digest": digest,
        "Signed-Fields": Object.keys(fields).join(","),
      },
    );
  }
});

/** A loopback server, and a client for it. `configure` is given the server's origin. */
async function serve(handle, configure = (origin) => ({ SELCOM_BASE_URL: origin })) {
  const urls = [];
  const server = http.createServer((request, response) => {
    urls.push(request.url);
    request.resume().on("end", () => handle(request, response));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const config = {
    ...loadConfig({ SUPABASE_URL: "http://127.0.0.1" }, true),
    ...configure(`http://127.0.0.1:${server.address().port}`),
  };
  return {
    urls,
    selcom: createSelcom(config, () => {}),
    [Symbol.dispose]: () => (server.closeAllConnections(), server.close()),
  };
}

const succeed = (_, response) => response.end('{"resultcode": "000", "result": "SUCCESS"}');

Deno.test("a send whose connection drops is not repeated, even after earlier calls kept one alive", async () => {
  using gateway = await serve((request, response) =>
    request.url === "/v1/pay" ? request.socket.destroy() : succeed(request, response)
  );
  await gateway.selcom.get("/earlier", { a: 1 });
  await gateway.selcom.post("/earlier", { a: 1 });
  has(await gateway.selcom.post("/pay", { a: 1 }), { httpStatus: 0, resultcode: "" });
  assert.deepEqual(gateway.urls, ["/v1/earlier?a=1", "/v1/earlier", "/v1/pay"]);
});

Deno.test("a call times out whether the headers or the body never come", async () => {
  for (const stall of [() => {}, (_, response) => response.write("{")]) {
    using gateway = await serve(stall, (origin) => ({ SELCOM_BASE_URL: origin, SELCOM_TIMEOUT_MS: 100 }));
    assert.match((await gateway.selcom.post("/pay", {})).message, /timed out/);
  }
});

Deno.test("with a proxy, every call goes through it", async () => {
  using direct = await serve(succeed);
  const origin = direct.selcom.config.SELCOM_BASE_URL;
  using proxy = await serve(succeed, (proxyUrl) => ({ SELCOM_BASE_URL: origin, SELCOM_PROXY_URL: proxyUrl }));
  await proxy.selcom.get("/status", { id: "a b&c" });
  await proxy.selcom.post("/pay", {});
  assert.deepEqual(proxy.urls, [`${origin}/v1/status?id=a+b%26c`, `${origin}/v1/pay`]);
  assert.deepEqual(direct.urls, []);
});
