// Every search here takes linear time: patterns are bounded, or anchored on a literal and cannot overlap.

const AT_DOMAIN = /(?:@|%(?:25)?40)((?:[\p{L}\p{N}-]{1,63}(?:\.|%2E)){1,8}\p{L}{2,63})/giu;
const LOCAL_PART = /[\p{L}\p{N}._%+'-]/u;
/** `lib@1.2.3-rc.final` and `icon@2x.png` */
const VERSION_OR_DENSITY = /^(?:v?\d+\.\d|\dx\.)/;

export function maskEmails(text: string, mask: string): string {
  if (!text.includes('@') && !text.includes('40')) return text;
  let result = '';
  let copied = 0;
  let scanned = 0;
  for (const { 0: match, 1: domain, index } of text.matchAll(AT_DOMAIN)) {
    // Walking back from the @ avoids trying the local part at every position of a long word.
    let start = index;
    while (start > scanned && LOCAL_PART.test(text.charAt(start - 1))) start--;
    if (text[start] === "'") start++;
    scanned = index + match.length;
    if (start >= index || VERSION_OR_DENSITY.test(domain as string)) continue;
    result += text.slice(copied, start) + mask;
    copied = scanned;
  }
  return result + text.slice(copied);
}

const CARD_LIKE =
  /(?<![0-9]\.?)(?:\d{13,19}|\d{4}([ +-]|%20)\d{4,6}\1\d{4,5}(?:\1\d{1,4}){0,2})(?!\d)|(?<=%[23][0-9])\d{13,19}(?!\d)/g;
/** The networks' first digits and lengths. They keep out timestamps and most order numbers. */
const ISSUED = /^(?:4\d{12}(?:\d{3}){0,2}|(?:5[0-8]|2[2-7])\d{14}|3[47]\d{13}|3[05689]\d{12,17}|6\d{15,18})$/;

export function isCardNumber(digits: string): boolean {
  if (!ISSUED.test(digits)) return false;
  let luhnSum = 0;
  for (let index = 0; index < digits.length; index++) {
    const value = Number(digits[index]) * ((digits.length - index) % 2 ? 1 : 2);
    luhnSum += value > 9 ? value - 9 : value;
  }
  return luhnSum % 10 === 0;
}

export function maskCards(text: string, mask: string): string {
  let result = '';
  let copied = 0;
  CARD_LIKE.lastIndex = 0;
  for (let match = CARD_LIKE.exec(text); match; match = CARD_LIKE.exec(text)) {
    const { 0: candidate, 1: separator = ' ', index } = match;
    const groups = candidate.split(separator);
    // The last groups may be something else, such as an expiry date; so may the first.
    while (groups.length && !isCardNumber(groups.join(''))) groups.pop();
    CARD_LIKE.lastIndex = index + (groups.join(separator).length || 1);
    if (!groups.length) continue;
    result += text.slice(copied, index) + mask;
    copied = CARD_LIKE.lastIndex;
  }
  return result + text.slice(copied);
}

const BEARER = /(bearer(?:\s{1,8}|%20|\+))([\w.~+/%-]+=*)/gi;
const JWT = /(?<![\w-])eyJ[\w-]+\.[\w-]+\.[\w-]*/g;
const ORDINARY_WORD = /^[a-z]{1,15}\.?$/;

export const maskTokens = (text: string, mask: string): string =>
  text
    .replace(BEARER, (match, prefix: string, token: string) =>
      prefix[0] === 'b' && ORDINARY_WORD.test(token) ? match : prefix + mask,
    )
    .replace(JWT, () => mask);

const PARAMETER = /((?:^|[?&#])([\w.-]{1,64})=)[^?&#\s]+/g;

export const maskParameters = (text: string, mask: string, isSecret: (key: string) => boolean): string =>
  text.replace(PARAMETER, (match, prefix: string, key: string) => (isSecret(key) ? prefix + mask : match));
