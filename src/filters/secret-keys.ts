const SECRET_ENDING =
  /(?:pass(?:word|wd|phrase)(?:s|hash|confirm|confirmation)?|pwd|secrets?|token|authorization|(?:api|access|secret|private)key|cookies?|credentials?|cardnumber|creditcard|cvv|cvc|ssn|jwt)\d?$/;

/** Lower case, without separators: `X-Api-Key` and `x_api_key` are one key. */
export const normalizeKey = (key: string): string => key.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');

/** Goes by the ending, which names what the value is: `accessToken` is a token, `tokenCount` a count. */
export const isSecretKey = (normalized: string): boolean => SECRET_ENDING.test(normalized);
