/** What has been released. People hold these versions' data, and have programs written against them. */
import { z } from "zod";
import listed from "../releases.json" with { type: "json" };

const Release = z.object({
  format: z.int(),
  commit: z.string().regex(/^[\da-f]{40}$/),
  /** The SHA-256 of each migration that the release added, by file name. */
  migrations: z.record(z.string(), z.string()),
});
type Release = z.output<typeof Release>;

export const RELEASES: Release[] = Release.array().parse(listed);
