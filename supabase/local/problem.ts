/** Something that the person running the stack can put right. It is shown without a stack trace. */
export class Problem extends Error {
  override name = "Problem";
}
