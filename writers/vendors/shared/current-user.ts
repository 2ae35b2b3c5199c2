/** A browser SDK's idea of who is signed in. */
export interface Session {
  /** Whom the SDK remembers from an earlier page. */
  remembered(): unknown;
  identify(userId: string): void;
  reset(): void;
}

/**
 * Returns a function that keeps a browser SDK's user in step with the events, calling it only at a change.
 * An event without a user is a sign-out only after one with a user: at page load, sign-in may not be known yet.
 */
export function followUser(): (userId: string | undefined, session: Session) => void {
  let current: string | undefined;
  return (userId, session) => {
    if (userId === current) return;
    const previous = current ?? session.remembered() ?? undefined;
    // Without a reset, the next person would inherit this one's anonymous history.
    if (previous !== undefined && `${previous}` !== userId) session.reset();
    if (userId && `${previous}` !== userId) session.identify(userId);
    current = userId;
  };
}
