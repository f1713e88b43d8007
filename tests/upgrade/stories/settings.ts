import { assert, has, invalid, ok } from "../../support/assert.ts";
import { read } from "../reads.ts";

export const stories = {
  async "changed ones still apply, and the audit log goes on from where it was"(old) {
    const user = await old.user();
    await old.settings({ maxTopUp: 4_000_000, channelAddWindowSeconds: 86_400, note: "New policy" });
    return {
      reads: [read(old.staff, "/admin/settings"), read(old.staff, "/admin/audit-log")],
      async finish() {
        const topUp = () => user.startTopUp({ amount: 4_000_001 });
        invalid(await topUp(), "amount", /4000000/);
        ok(await old.superAdmin.patch("/admin/settings", { maxTopUp: 4_500_000, note: "Newer policy" }));
        assert.equal((await topUp()).status, 200);
        has(ok(await old.staff.get("/admin/audit-log")).content[0], { note: "Newer policy" });
      },
    };
  },
};
