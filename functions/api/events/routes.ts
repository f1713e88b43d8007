import { z } from "zod";
import { Event } from "../../_shared/events.ts";
import { endpoint } from "../../_shared/http/endpoint.ts";
import { filter } from "../../_shared/http/fields.ts";
import { wholeNumber } from "../../_shared/http/pages.ts";

const MOST_EVENTS = 500;

const feed = endpoint({
  id: "readEvents",
  method: "GET",
  path: "/admin/events",
  summary: "Read the events of the last 30 days, oldest first",
  access: "staff",
  forBackend: true,
  query: z.object({
    after: filter(z.string().regex(/^\d{1,18}$/, "must be the next of an earlier reply"))
      .meta({ description: "The last reply's next. Without it, the feed starts at its oldest event" }),
    size: wholeNumber(1, 100).transform((size) => Math.min(size, MOST_EVENTS))
      .meta({ description: `At most ${MOST_EVENTS}` }),
  }),
  message: "Events retrieved successfully",
  data: z.object({
    events: z.array(Event),
    next: z.string().meta({
      description: "Send it as after. It is given even when there is nothing new",
      example: "1042",
    }),
  }).meta({ id: "EventFeed" }),
  handle: ({ call, query }) => call("events.feed", query),
});

export const endpoints = [feed];
