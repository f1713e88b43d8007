import type { VNode } from "preact";
import { useStaff } from "../frame/staff.ts";
import type { View } from "../frame/view.ts";
import { Sandbox } from "../sandbox/sandbox.tsx";

function Main(): VNode {
  const { config, refresh } = useStaff();
  return <Sandbox config={config} onFilled={refresh} />;
}

export const sandbox: View = {
  path: "sandbox",
  title: "Sandbox",
  menu: { group: "Admin", icon: "phone" },
  Main,
};
