import { z } from "zod";
import { endpoint } from "../../_shared/http/endpoint.ts";
import { filter, text } from "../../_shared/http/fields.ts";
import { Hit } from "../../_shared/http/staff.ts";
import { normalizePhone } from "../../_shared/phone.ts";
import { cleanSearch } from "../../_shared/references.ts";
import { clean } from "../../_shared/typed.ts";

/** A name is searched for word by word. Anything with a digit in each part is one id or number, however spaced. */
function cleanQuery(typed: string): string {
  return clean(typed).replace(/^Ref[.:]? /i, "").split(" ").every((part) => /\d/.test(part))
    ? cleanSearch(typed)
    : clean(typed);
}

const search = endpoint({
  id: "searchEverything",
  method: "GET",
  path: "/admin/search",
  summary: "Find customers, top-ups, payouts and orders",
  access: "staff",
  query: z.object({
    q: filter(text(200, 0)).meta({
      description: "Any id or reference, the start of a name or an email, or six or more digits of a phone",
      example: "ESC-2026-000045",
    }),
  }),
  message: "Search completed successfully",
  data: z.array(Hit),
  handle: ({ call, query: { q = "" } }) =>
    call("search.find", { q: cleanQuery(q), phone: normalizePhone(q), typed: q }),
});

export const endpoints = [search];
