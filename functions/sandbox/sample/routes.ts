import { Hono } from "hono";
import type { Simulator } from "../wire.ts";
import { fill } from "./fill.ts";
import { isFilled } from "./filled.ts";
import { type Cast, PASSWORD } from "./people.ts";

function thingsToTry({ regular, frozen, admin, staff, merchant, newMerchant }: Cast): string[] {
  return [
    `Look up ${regular.name} by her phone, ${regular.phone}. She topped up 93,000, withdrew 25,000 and has 38,900 left.`,
    "Decide the two open disputes, the two payouts under review, and the top-up that was paid by half.",
    `Approve the funding of the float that ${admin.email} has asked for.`,
    `Verify the merchant ${newMerchant.name}, and see why the wallet of ${frozen.name}, ${frozen.phone}, is frozen.`,
    `Sign in as the second super admin, ${admin.email}, or as ${staff.email}, who can only read. The password is ${PASSWORD}.`,
    `Log in to the merchants' API as ${merchant.email}, with the same password.`,
  ];
}

export const sampleMonth = new Hono<Simulator>()
  .get("/", async (c) => c.json({ filled: await isFilled(c.var.sql) }))
  .post("/", async (c) => {
    const month = await fill(c.var.sql);
    if (!month) {
      const message = "This sandbox already has its sample month. Nothing has changed.";
      return c.json({ filled: true, changed: false, message });
    }
    const { cast, made } = month;
    return c.json({
      filled: true,
      changed: true,
      message: "The sandbox now has a month of sample business.",
      made,
      customer: { name: cast.regular.name, phone: cast.regular.phone },
      signIns: [cast.admin, cast.staff].map(({ email, role }) => ({ email, password: PASSWORD, role })),
      tryThis: thingsToTry(cast),
    });
  });
