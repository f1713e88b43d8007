/** Puts together an example of each request and reply from those of its fields. Their schemas must be named first. */
import { sample } from "openapi-sampler";
import { bodyOf, type Document, jsonOf, operationsOf, replyOf } from "./schemas.ts";

export function addExamples(document: Document): void {
  for (const { operation } of operationsOf({ ...document.paths, ...document.webhooks })) {
    const body = jsonOf(bodyOf(operation));
    if (body) {
      body.example = sample({ $ref: body.schema?.$ref }, { quiet: true, skipNonRequired: true }, document);
    }

    for (const reply of [replyOf(operation, 200), replyOf(operation, 202)]) {
      const media = jsonOf(reply);
      if (!media) continue;
      media.example = sample({ $ref: media.schema?.$ref }, { quiet: true }, document);
      // Routes share their envelope's schema, but each has its own message.
      if ("httpStatus" in media.example) media.example = { ...media.example, message: reply?.description };
    }
  }
}
