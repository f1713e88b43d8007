import { z } from "zod";
import { endpoint } from "../../_shared/http/endpoint.ts";
import { Time } from "../../_shared/http/fields.ts";

const check = endpoint({
  id: "checkHealth",
  method: "GET",
  path: "/health",
  summary: "Check that the database answers, has its guards, and has run the jobs lately",
  access: "public",
  message: "The service is healthy",
  data: z.object({
    database: z.literal("UP"),
    jobs: z.literal("UP"),
    jobsLastRanAt: Time,
    sandbox: z.boolean(),
  }).meta({ id: "Health" }),
  refusals: {
    GUARDS_CHANGED: [503, "The database answers, but a {kinds} is not as the migrations made it.", {
      retryAfterSeconds: 60,
    }],
    SCHEDULE_STOPPED: [503, "The database answers, but the schedule has not run since {since}.", {
      retryAfterSeconds: 60,
    }],
    JOBS_OVERDUE: [503, "The database answers, but jobs that were due at {since} have not run.", {
      retryAfterSeconds: 60,
    }],
  },
  handle: ({ services }) => services.run("health.check"),
});

export const endpoints = [check];
