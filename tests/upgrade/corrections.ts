/**
 * The only reads that an upgrade may change: those that a release got wrong. `correct` edits the body that the
 * release gave into the one that is right. `lastWrongIn` is the format of the last release with the fault.
 *
 *     {
 *       why: "A refunded withdrawal showed the time of its refund as a completion",
 *       lastWrongIn: 1,
 *       path: /^\/disbursement\/status\//,
 *       correct({ data }) {
 *         if (data.status === "REFUNDED") data.completedAt = null;
 *       },
 *     }
 */
export const CORRECTIONS = [];
