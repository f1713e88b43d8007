import type { VNode } from "preact";
import { SecondFactor } from "../access/second-factor.tsx";
import { SECOND_FACTOR_PATH } from "../frame/api.ts";
import { Page } from "../frame/page.tsx";
import { useStaff } from "../frame/staff.ts";
import type { View } from "../frame/view.ts";

function Main(): VNode {
  const { auth, view } = useStaff();
  return (
    <Page title={view.title} about="An authenticator app for your own sign-in.">
      <SecondFactor auth={auth} />
    </Page>
  );
}

export const secondFactor: View = {
  path: SECOND_FACTOR_PATH,
  title: "Second factor",
  menu: { group: "Admin", icon: "lock" },
  Main,
};
