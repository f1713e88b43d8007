/**
 * What the flows share. A flow is one thing that an actor does, such as a top-up. If that can end later, the flow
 * gives a follower: a function that looks at it, checks it against the model, and says whether it has ended.
 */

/** One follower for several, which looks no more at those that have ended. A flow that gave none is skipped. */
export function allEnded(followers) {
  let open = followers.filter(Boolean);
  return async () => {
    const ended = await Promise.all(open.map((hasEnded) => hasEnded()));
    open = open.filter((_, index) => !ended[index]);
    return open.length === 0;
  };
}

/** Sends a request, and sometimes a copy at the same moment, as a double tap does. Gives every reply. */
export function onceOrTwice(random, send) {
  return Promise.all(random.chance(15) ? [send(), send()] : [send()]);
}
