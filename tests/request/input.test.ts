import { useApp } from "../support/app.ts";
import { assert, has, invalid, ok, refused } from "../support/assert.ts";
import { newKey } from "../support/user.ts";

const app = useApp();
const topUp = (fields) =>
  JSON.stringify({ channel: "CARD", amount: 5000, idempotencyKey: newKey(), ...fields });

Deno.test("every way of writing a phone number means the same number", async () => {
  const user = await app.user();
  const forms = [
    "0712 345 678",
    "712345678",
    "+255 712-345-678",
    "+255 (0) 712 345 678",
    "00255712345678",
    255712345678,
    712345678,
    " 0712\u00a0345\u2011678\u202c",
  ];
  for (const msisdn of forms) ok(await user.startTopUp({ msisdn }));
  assert.deepEqual(
    app.gateway.sentTo("wallet-payment").map(({ msisdn }) => msisdn),
    forms.map(() => "255712345678"),
  );
});

Deno.test("anything else is not a phone number", async () => {
  const user = await app.user();
  for (
    const msisdn of [
      "071234567",
      "07123456789",
      "255222123456",
      "+254712345678",
      "0712e45678",
      -712345678,
      712345678.5,
    ]
  ) {
    const reply = await user.startTopUp({ msisdn });
    typeof msisdn === "string"
      ? refused(reply, 400, "Invalid phone number format.")
      : invalid(reply, "msisdn");
  }
});

Deno.test("an amount may be a number or text, and is never rounded", async () => {
  const user = await app.user();
  for (const amount of [50000, "50000", "50000.00", "50,000", " 50,000.0 ", 5e4]) {
    assert.equal(ok(await user.startTopUp({ amount })).amount, 50_000);
  }
  for (const amount of [0, "0.00", -5000, "50,00", "5e4", "NaN", "", true, [5000], 1e21, "٥٠٠٠"]) {
    invalid(await user.startTopUp({ amount }), "amount");
  }
  invalid(await user.startTopUp({ amount: 5000.001 }), "amount", /two decimals/);
  invalid(await user.startTopUp({ amount: "50.000" }), "amount", /two decimals/);
  invalid(await user.startTopUp({ amount: 5000.5 }), "amount", /whole shillings/);
  invalid(await user.startTopUp({ amount: "99999999999999" }), "amount", /too large/);
});

Deno.test("an enum takes any case, and each API answers in its own spelling of Tigo", async () => {
  const user = await app.user();
  for (const spelling of [" tigo ", "TigoPesa", "MIXX"]) {
    assert.equal(ok(await user.startTopUp({ channel: spelling })).channel, "TIGO");
    assert.equal(ok(await user.lookUp({ channelType: spelling })).channelType, "TIGOPESA");
  }
  invalid(await user.startTopUp({ channel: "constructor" }), "channel", /must be one of MPESA/);
});

Deno.test("an empty body is an empty object, and null is the same as absent", async () => {
  const user = await app.user();
  for (const body of [undefined, "", " \n", "null", { amount: null, idempotencyKey: null }]) {
    const reply = await user.post("/collection/initiate", body);
    refused(reply, 422, "Validation failed");
    has(reply.body.data, { amount: "is required", idempotencyKey: "is required" });
  }
  ok(await user.post("/collection/initiate", topUp({ msisdn: null, billingAddress: null })));
});

Deno.test("the content type, a byte-order mark and unknown fields make no difference", async () => {
  const user = await app.user();
  ok(
    await user.post("/collection/initiate", `\ufeff${topUp({ colour: "blue" })}`, {
      "Content-Type": "text/plain",
    }),
  );
  const utf16 = Uint16Array.from(`\ufeff${topUp()}`, (character) => character.charCodeAt(0));
  ok(await user.post("/collection/initiate", utf16));
});

Deno.test("a body that cannot be read or stored is refused with its cause", async () => {
  const post = (await app.user()).post.bind(null, "/collection/initiate");
  invalid(await post("{"), "body", /not valid JSON/);
  invalid(await post("[]"), "body", /must be an object/);
  invalid(await post(new Uint8Array([0x22, 0xc3, 0x28, 0x22])), "body", /UTF-8/);
  invalid(await post(topUp({ idempotencyKey: "a\0b" })), "idempotencyKey", /not allowed/);
  invalid(await post(topUp({ idempotencyKey: "\ud800" })), "idempotencyKey", /not allowed/);
  invalid(await post(topUp({ idempotencyKey: "k".repeat(201) })), "idempotencyKey", /200/);
});

Deno.test("a body may be 20 deep and 64 KiB long, with or without a declared length", async () => {
  const post = (await app.user()).post.bind(null, "/collection/initiate");
  const nested = (depth) => topUp({ extra: JSON.parse("[".repeat(depth - 1) + "]".repeat(depth - 1)) });
  ok(await post(nested(20)));
  invalid(await post(nested(21)), "extra", /20 deep/);

  for (
    const send of [(text) => text, (text) => new Blob([text]).stream().pipeThrough(new TransformStream())]
  ) {
    ok(await post(send(topUp().padEnd(65_536))));
    refused(await post(send(topUp().padEnd(65_537))), 413, /64 KiB/);
  }
});

Deno.test("an id that is not a UUID is refused by name", async () => {
  invalid(await (await app.user()).get("/collection/status/12"), "collectionRequestId", /UUID/);
});
