/** csv-stringify expects Node's Buffer, from the moment that it is loaded. */
import { Buffer } from "browser-buffer";

Object.assign(globalThis, { Buffer });
