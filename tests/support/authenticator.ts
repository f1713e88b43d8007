import { Secret, TOTP } from "otpauth";

/** What an authenticator app shows for `secret`, now or some seconds from now. */
export function codeFor(secret, offsetSeconds = 0) {
  return TOTP.generate({ secret: Secret.fromBase32(secret), timestamp: Date.now() + offsetSeconds * 1000 });
}

/** Six digits that `secret` does not give at any time near now. */
export function wrongCodeFor(secret) {
  const near = [-30, 0, 30, 60].map((offset) => codeFor(secret, offset));
  return [..."01234"].map((digit) => digit.repeat(6)).find((code) => !near.includes(code));
}
