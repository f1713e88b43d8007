import type { Column } from "../../_shared/tables/columns.ts";
import { freeText, words } from "../../_shared/tables/content.ts";

/** The columns in which a statement says what a line is, and whether it went through. */
export const outcomeColumns = {
  status: {
    headings: [/^(?:(?:trans(?:action)?|txn|payment) )?(?:status|result|state)$|^hali$/, /^result ?code$/],
    content: words({
      PAID:
        /^(?:success(?:ful)?|succeeded|completed?|paid|settled|processed|posted|cleared|booked|credited|approved|ok|000|imefanikiwa)$/i,
      FAILED: /^(?:fail(?:ed|ure)?|unsuccessful|rejected|declined|cancell?ed|imeshindwa)\b/i,
      REVERSED: /^(?:reversed|reversal|refunded)$/i,
      PENDING: /^(?:pending|in[ _-]?progress|processing|ambigu?ous|111|927|999)$/i,
    }, "is not a known status, such as SUCCESS, FAILED or PENDING"),
  },
  type: {
    headings: [/^(?:(?:trans(?:action)?|txn|entry) )?type$|^aina$/, /^(?:service|product|category)$/],
    content: freeText,
  },
} satisfies Record<string, Column>;
