import { assert } from "../../support/assert.ts";
import { registerMerchant } from "../../support/market.ts";
import { newPhone, User } from "../../support/user.ts";

export const stories = {
  async "an unsent one is sent, once"(old) {
    const [merchant, recipient] = [await registerMerchant(old), new User(old, { phone: newPhone() })];
    const paid = await merchant.post("/api/payment", {
      msisdn: recipient.phone,
      amount: 10_000,
      name: "Juma",
    });
    assert.deepEqual(await recipient.messages(), []);
    return {
      async finish(app) {
        for (const _ of [1, 2]) await app.runJob("send-notices");
        assert.deepEqual(await recipient.messages(), [
          `You have received 10,000 TZS from Duka Bora. Ref ${paid.body.response.reference}`,
        ]);
      },
    };
  },
};
