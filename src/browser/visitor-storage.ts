/** Stored format 1, under a key that names its version. Later releases must keep reading it. */
export interface Visitor {
  readonly anonymousId: string;
  readonly visitId: string;
  readonly lastSeenAt: number;
}

const KEY = 'scopecast:visitor:v1';

/** `undefined` when there is none, it is corrupt, or storage is blocked. */
export function readVisitor(): Visitor | undefined {
  try {
    const { anonymousId, visitId, lastSeenAt } = JSON.parse(localStorage.getItem(KEY) as string);
    const whole = [anonymousId, visitId].every((id) => id && typeof id === 'string') && Number.isFinite(lastSeenAt);
    return whole ? { anonymousId, visitId, lastSeenAt } : undefined;
  } catch {}
}

/** Saves, or erases when given nothing. Returns whether storage allowed it. */
export function writeVisitor(visitor?: Visitor): boolean {
  try {
    if (visitor) localStorage.setItem(KEY, JSON.stringify(visitor));
    else localStorage.removeItem(KEY);
    return true;
  } catch {
    return false;
  }
}
